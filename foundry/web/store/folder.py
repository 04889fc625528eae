"""A folder of scenarios. A file that is rewritten or removed is kept as it was, too."""

import hashlib
import os
import re
import secrets
import time
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path, PurePosixPath
from typing import Any

from foundry.files.atomic import check_writable, write_files
from foundry.files.includes import MAX_YAML_BYTES, read_layers
from foundry.files.presets import presets
from foundry.files.tables.sources import MAX_TABLE_BYTES
from foundry.files.text import decode, read_text
from foundry.files.yaml_tree import Node, parse_yaml
from foundry.model.errors import Fault, InputError
from foundry.web.wording import FILES, for_the_page, noting, refused

OWN = "versions"  # all that the page makes goes in here
ASSESSMENTS = "_assessments"  # inside it
_REPLACED = "_replaced"
_YAML = (".yaml", ".yml")
# JSON would read as YAML too, but the paths in it are not checked when it is uploaded.
_ONLY_YAML = "A scenario and what it includes are .yaml files."
_MOST_FILES, _MOST_LEVELS = 500, 3
_KEPT = re.compile(r"[0-9a-f]{16}/[^/\\]+")


class Folder:
    def __init__(self, root: Path) -> None:
        if not root.is_dir():
            remedy = "Name the folder that holds the scenarios; `foundry init DIR` makes one."
            raise InputError(Fault("is not a folder", remedy, str(root)))
        self.root = root.resolve()
        self.own = self.root / OWN
        check_writable(self.own)

    def file(self, name: str) -> Path:
        """One of the user's own, which need not exist any more."""
        parts = PurePosixPath(name).parts
        if (
            not parts
            or parts[0] in ("/", OWN)
            or any(part.startswith(".") or re.search(r"[\\:\0]", part) for part in parts)
            or not name.lower().endswith((*_YAML, ".json"))
        ):
            raise refused(f"'{name}' is not a file of the folder", "Choose one from the list.")
        return self.root.joinpath(*parts)

    def scenario(self, name: str) -> Path:
        if (path := self.file(name)).suffix.lower() not in _YAML:
            raise refused(f"'{name}' is not a .yaml file", _ONLY_YAML)
        return path

    def contents(self) -> dict[str, list[Any]]:
        """The scenarios and the tariffs to choose from, and the files that are no scenarios."""
        scenarios: list[dict[str, Any]] = []
        tariffs, others = [], []
        for path in islice(self._walk(self.root), _MOST_FILES):
            name = path.relative_to(self.root).as_posix()
            if path.suffix.lower() == ".json":
                if _is_urdb(path):
                    tariffs.append({"id": name, "name": name})
                    others.append(name)
                continue
            try:
                with noting():
                    root = read_layers(path, [])
            except InputError as error:
                scenarios.append(
                    {"source": name, "name": path.stem, "fault": self.said(for_the_page(error))}
                )
                continue
            if root.child("horizon"):
                scenarios.append({"source": name, **_described(root, path)})
            else:
                others.append(name)
            if root.child("tariff"):
                tariffs.append({"id": name, "name": name})
        tariffs += [
            {"id": f"preset:{name}", "name": path.read_text("utf-8").splitlines()[0].lstrip("# ")}
            for name, path in presets().items()
        ]
        return {"scenarios": scenarios, "tariffs": tariffs, "others": others}

    def said(self, message: object) -> str:
        """With the folder's files named as the user knows them."""
        return str(message).replace(f"{self.root}{os.sep}", "")

    def keep(self, name: str, content: bytes) -> str:
        """Store a table for good, once for each content. Returns its id."""
        name = _plain_name(name)
        kept = f"{hashlib.sha256(content).hexdigest()[:16]}/{name}"
        if not (path := self.own / FILES / kept).exists():
            write_files(path.parent, {name: content})
        return kept

    def kept(self, kept: str) -> Path:
        if not (_KEPT.fullmatch(kept) and os.path.isfile(path := self.own / FILES / kept)):
            raise refused("The uploaded file is not there any more", "Drop it in again.")
        return path

    def add(self, name: str, content: bytes) -> str:
        """Put an uploaded scenario or tariff beside the others, under a name that is free."""
        if not name.lower().endswith((*_YAML, ".json")):
            remedy = "A scenario is a .yaml file, and a tariff that or a URDB rate in .json."
            raise refused(f"{_plain_name(name)} is neither a scenario nor a tariff", remedy)
        if (path := self.file(_plain_name(name))).suffix.lower() in _YAML:
            self._check(path, content)
        return self.put(path.name, content)

    def put(self, name: str, content: bytes) -> str:
        """Under that name or the next that is free, which it returns."""
        path = self.file(name)
        for number in count(1):
            free = path if number == 1 else path.with_stem(f"{path.stem} ({number})")
            if not os.path.lexists(free):
                write_files(self.root, {free.name: content})
            if free.is_file() and free.read_bytes() == content:
                break
        return free.name

    def text(self, name: str) -> str:
        return read_text(self.scenario(name), MAX_YAML_BYTES)

    def correct(self, name: str, text: str) -> None:
        """With text from the page, which is checked as an upload is."""
        self._check(self.scenario(name), content := text.encode(errors="replace"))
        self.rewrite(name, content)

    def rewrite(self, name: str, content: bytes) -> None:
        path = self._set_aside(name)
        write_files(path.parent, {path.name: content})

    def remove(self, name: str) -> None:
        try:
            self._set_aside(name).unlink()
        except OSError as error:
            raise refused(f"{name} cannot be removed ({error.strerror})") from None

    def _set_aside(self, name: str) -> Path:
        if not (path := self.file(name)).is_file():
            raise refused(f"{name} is not in the folder any more")
        content = path.read_bytes()
        stamp = f"{time.strftime('%Y-%m-%d %H.%M.%S')} {hashlib.sha256(content).hexdigest()[:4]}"
        write_files(self.own / _REPLACED, {f"{stamp} {path.name}": content})
        return path

    def _check(self, path: Path, content: bytes) -> None:
        root = parse_yaml(decode(content, path)[0], path.name, [])
        if not isinstance(root.value, dict):  # it would stay on the first screen as a fault
            cause = f"{path.name} holds neither a scenario nor a tariff"
            raise refused(cause, "Check that it is the right file.")
        self._refuse_paths_outside(root, path.parent)

    def furnace_key(self) -> str:
        """It outlives the server, so that the screens at the furnaces need no new address."""
        path = self.own / ".furnace-key"
        if not path.is_file() or len(path.read_text().strip()) < 20:
            write_files(self.own, {path.name: secrets.token_urlsafe(18)})
            path.chmod(0o600)
        return path.read_text().strip()

    def _walk(self, folder: Path, level: int = 0) -> Iterator[Path]:
        paths = sorted(path for path in folder.glob("*") if not path.name.startswith("."))
        yield from (p for p in paths if p.suffix.lower() in (*_YAML, ".json") and p.is_file())
        for path in paths if level < _MOST_LEVELS else ():
            if path.is_dir() and path != self.own and not (path / "pyvenv.cfg").exists():
                yield from self._walk(path, level + 1)

    def _refuse_paths_outside(self, node: Node, home: Path, under: str = "") -> None:
        if isinstance(node.value, dict):
            for key, child in node.value.items():
                self._refuse_paths_outside(child, home, key)
        elif isinstance(node.value, list):
            for child in node.value:
                self._refuse_paths_outside(child, home, under)
        elif node.value and under in ("include", "file", "so_far"):
            if under == "include" and node.value.startswith("preset:"):
                return
            target = (home / node.value.replace("\\", "/").replace("\0", "")).resolve()
            if not target.is_relative_to(self.root) or target.is_relative_to(self.own):
                cause = f"'{node.value}' is not among the folder's own files"
                raise InputError(node.fault(cause, "Put that file in the folder, and name it so."))
            if under == "include" and target.suffix.lower() not in _YAML:
                raise InputError(node.fault(f"'{node.value}' is not a .yaml file", _ONLY_YAML))


def most_bytes(name: str) -> int:
    return MAX_YAML_BYTES if name.lower().endswith(_YAML) else MAX_TABLE_BYTES


def _plain_name(name: str) -> str:
    """One that every system can store, and that is no path and no pattern."""
    last = re.split(r"[/\\]", name)[-1]
    plain = re.sub(r'[\x00-\x1f<>:"|?*]', "_", last).encode(errors="replace")[-150:]
    return plain.decode(errors="ignore").strip(". ") or "upload"


def _described(root: Node, path: Path) -> dict[str, Any]:
    name, start = root.child("name"), root.nearest(("horizon", "start")).value
    date = re.match(r"(\d{4})-(\d\d?)-(\d\d?)", str(start).strip())
    furnaces = root.nearest(("furnaces",)).value
    return {
        "name": name.value if name and isinstance(name.value, str) else path.stem,
        "date": date and f"{date[1]}-{date[2]:0>2}-{date[3]:0>2}",
        "furnaces": len(furnaces) if isinstance(furnaces, list) else 0,
    }


def _is_urdb(path: Path) -> bool:
    """By its fields, since a rate with a term that is refused can still be billed without it."""
    try:
        with path.open("rb") as stream:
            return b"ratestructure" in stream.read(200_000).lower()
    except OSError:
        return False
