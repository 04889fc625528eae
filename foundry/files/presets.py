"""The tariffs that come with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def presets() -> dict[str, Path]:
    """Each preset's file by name. A wheel carries them; a checkout keeps them in config/."""
    folder = _PACKAGE / "presets"
    if not folder.is_dir():
        folder = _PACKAGE.parent / "config" / "tariffs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}
