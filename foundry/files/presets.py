"""The tariffs that come with the package."""

import re
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def presets() -> dict[str, Path]:
    """Each preset's file by name. A wheel carries them; a checkout keeps them in config/."""
    folder = _PACKAGE / "presets"
    if not folder.is_dir():
        folder = _PACKAGE.parent / "config" / "tariffs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def left_out_of(path: Path) -> str:
    """The paragraph of a preset's comments that says what it leaves out."""
    paragraphs = re.split(r"\n#\n|\n(?!#)", path.read_text("utf-8"))
    found = next((text for text in paragraphs if text.startswith("# Left out:")), "")
    return " ".join(found.replace("#", "").split())
