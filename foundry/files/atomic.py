"""Write outputs so that a failure leaves the earlier ones whole."""

import os
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

from foundry.model.errors import Fault, InputError

_REMEDY = "Close it if another program has it open, or choose another place."


def check_writable(folder: Path) -> None:
    """Refuse an output folder that cannot be used, before any time is spent on the work."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        cause = f"cannot write here: {nearest} is a file or is read-only"
        raise InputError(Fault(cause, "Choose another folder.", str(folder)))


def write_files(folder: Path, contents: Mapping[str, str | bytes]) -> list[Path]:
    """Replace all the named files in `folder`, or none of them. Text is written as UTF-8."""
    target = folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-") as scratch:
            new, old = Path(scratch, "new"), Path(scratch, "old")
            new.mkdir()
            old.mkdir()
            for name, content in contents.items():
                target = folder / name
                (new / name).write_bytes(content.encode() if isinstance(content, str) else content)
                if target.exists():
                    shutil.copy2(target, old / name)
            try:
                for name in contents:
                    target = folder / name
                    os.replace(new / name, target)
            except BaseException:
                _put_back([name for name in contents if not (new / name).exists()], old, folder)
                raise
    except OSError as error:
        cause = f"cannot be written ({error.strerror})"
        raise InputError(Fault(cause, _REMEDY, str(target))) from error
    return [folder / name for name in contents]


def _put_back(names: list[str], old: Path, folder: Path) -> None:
    for name in names:
        if (old / name).exists():
            os.replace(old / name, folder / name)
        else:
            (folder / name).unlink()
