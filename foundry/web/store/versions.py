"""A day's numbered versions. Each is a folder that appears whole, and is never changed."""

import errno
import hashlib
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from foundry.files.atomic import write_files
from foundry.model.errors import Fault, FoundryError, InputError
from foundry.web.requests import DayName
from foundry.web.store.folder import ASSESSMENTS, Folder
from foundry.web.wording import FILES, refused

SCENARIO, SCHEDULE, RECORD, PAGE = "scenario.yaml", "schedule.json", "version.json", "page.json"
_PROPOSAL, PUBLISHED, _WITHDRAWN = ".proposal-", "published.json", "withdrawn.json"
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_STARTED_S = time.time()


class StaleError(FoundryError):
    """The request was made by a page that has not seen the latest change."""


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)  # and later keys are ignored


class Record(_Stored):
    """version.json."""

    source: str
    title: str
    made_s: int
    undone_to: int = 0  # the version that an undo brings back
    robust: bool = False
    notes: tuple[str, ...] = ()
    name: str
    currency: str
    total_cost: float
    late_jobs: int
    standstill_min: float | None = None
    billed_until_s: int | None = None  # if its work runs past the horizon's end
    digest: str  # of the scenario and the schedule, as the checker passed them
    source_digest: str  # of the user's own scenario, when it was last read


class Published(_Stored):
    version: int
    at_s: float
    before: int = 0  # the version that the floor had until then


Stored = TypeVar("Stored", bound=BaseModel)


class Versions:
    def __init__(self, folder: Folder, day: DayName) -> None:
        self.folder, self.day, self.source = folder, day, folder.scenario(day.source)
        self.home = folder.own / day.source.removesuffix(".yaml") / day.date.isoformat()

    @property
    def numbers(self) -> list[int]:
        return sorted(int(path.name) for path in self.home.glob("*") if path.name.isdecimal())

    @property
    def latest(self) -> int:
        return max(self.numbers, default=0)

    def path(self, plan: int | str) -> Path:
        """Of a version by its number, or of a proposal by its id."""
        name = version_name(int(plan)) if str(plan).isdecimal() else f"{_PROPOSAL}{plan}"
        if not (str(plan).isalnum() and len(name) < 40 and (self.home / name).is_dir()):
            raise StaleError("That plan is not there any more.")
        return self.home / name

    def record(self, plan: int | str) -> Record:
        return read_stored(Record, self.path(plan) / RECORD)

    def is_intact(self, plan: int | str) -> bool:
        return digest_of(self.path(plan)) == self.record(plan).digest

    def require_intact(self, plan: int | str) -> None:
        if not self.is_intact(plan):
            raise refused(
                f"The files of version {plan} were changed outside this page",
                "Replan it, so that it is checked and its sheets are made again.",
            )

    def require_latest(self, base: int) -> None:
        if base != (latest := self.latest):
            raise StaleError(
                f"Version {latest} was accepted meanwhile, in another tab or by someone else. "
                "Nothing was changed. Look at that version, then try again."
            )

    def new_proposal(self) -> tuple[str, Path]:
        name = f"p{secrets.token_hex(6)}"
        return name, self.home / f"{_PROPOSAL}{name}"

    def has(self, proposal: str) -> bool:
        return (self.home / f"{_PROPOSAL}{proposal}").is_dir()

    def discard(self, proposal: str) -> None:
        shutil.rmtree(self.home / f"{_PROPOSAL}{proposal}", ignore_errors=True)

    def discard_old_proposals(self) -> None:
        """Those that a server left behind when it ended."""
        for path in self.home.glob(f"{_PROPOSAL}*"):
            with suppress(OSError):
                if path.stat().st_mtime < _STARTED_S:
                    shutil.rmtree(path)

    def accept(self, proposal: str, base: int) -> int:
        """One rename makes the version, and fails if another has taken its number."""
        self.require_latest(base)
        path = self.path(proposal)
        try:
            for each in (*path.iterdir(), path):
                _flush(each)
            path.rename(self.home / version_name(base + 1))
        except OSError as error:
            if error.errno in (errno.EEXIST, errno.ENOTEMPTY):
                self.require_latest(base)
            raise _unwritten(error, self.home) from None
        _flush(self.home)
        return base + 1

    def undo(self, base: int) -> int:
        self.require_latest(base)
        if not (number := self.record(base).undone_to):
            raise refused("This is the day's first plan, so there is nothing to undo")
        return self.restore(number, base, undo=True)

    def restore(self, number: int, base: int, undo: bool = False) -> int:
        """An earlier version again, under the next number."""
        self.require_latest(base)
        record, (proposal, path) = self.record(number), self.new_proposal()
        title = f"Undo version {base}: back to" if undo else "Back to"
        news = {
            "title": f"{title} version {number}",
            "made_s": int(time.time()),
            "undone_to": record.undone_to if undo else base,
        }
        try:
            shutil.copytree(self.path(number), path)
        except OSError as error:
            raise _unwritten(error, self.home) from None
        write_record(path, record.model_copy(update=news))
        return self.accept(proposal, base)

    @property
    def published(self) -> Published | None:
        return published_in(self.home)

    def publish(self, number: int, base: int) -> None:
        self.require_latest(base)
        self.require_intact(number)
        before = self.floor_had_before(number)
        published = Published(version=number, at_s=time.time(), before=before)
        write_files(self.home, {PUBLISHED: published.model_dump_json()})
        _flush(self.home / PUBLISHED)

    def withdraw(self, base: int, number: int = 0) -> None:
        """`number` is the version that the planner means to withdraw."""
        self.require_latest(base)
        if published := self.published:
            if number not in (0, published.version):
                raise StaleError(
                    f"Version {published.version} was published meanwhile. Nothing was withdrawn."
                )
            (self.home / PUBLISHED).replace(self.home / _WITHDRAWN)

    def floor_had_before(self, number: int) -> int:
        """The last other version that was published, or 0. Its sheets outlast a withdrawal."""
        last = self.published
        if last is None and (self.home / _WITHDRAWN).exists():
            last = read_stored(Published, self.home / _WITHDRAWN)
        if last is None:
            return 0
        return last.before if last.version == number else last.version


def version_name(number: int) -> str:
    return f"{number:03}"


def published_in(home: Path) -> Published | None:
    return read_stored(Published, home / PUBLISHED) if (home / PUBLISHED).exists() else None


def day_homes(folder: Folder) -> Iterator[Path]:
    """A day's is named after its date, and holds numbered folders."""
    for home, inside, _ in os.walk(folder.own):
        if _DATE.fullmatch(os.path.basename(home)) and any(map(str.isdecimal, inside)):
            inside.clear()
            yield Path(home)
        inside[:] = [name for name in inside if name not in (FILES, ASSESSMENTS)]


def days_in(folder: Folder) -> Iterator[Versions]:
    for home in day_homes(folder):
        for path in home.glob(f"[0-9]*/{RECORD}"):
            with suppress(ValidationError, InputError):  # opening the day says what is wrong
                day = {"source": read_stored(Record, path).source, "date": home.name}
                yield Versions(folder, DayName.model_validate(day))
                break


def digest_of(path: Path) -> str:
    """Line ends apart, which version control may change."""
    digest = hashlib.sha256()
    for name in (SCENARIO, SCHEDULE):
        with suppress(OSError):
            digest.update((path / name).read_bytes().replace(b"\r", b""))
    return digest.hexdigest()


def write_record(path: Path, record: Record) -> None:
    write_files(path, {RECORD: record.model_dump_json(indent=1)})


def read_stored(model: type[Stored], path: Path) -> Stored:
    try:
        return model.model_validate_json(path.read_bytes())
    except (OSError, ValidationError):
        remedy = "Bring it back from a backup, or move its folder away."
        raise InputError(Fault("is missing or damaged", remedy, str(path))) from None


def _unwritten(error: OSError, home: Path) -> InputError:
    cause = f"the version cannot be written ({error.strerror})"
    return InputError(Fault(cause, "Make room or allow writing, then try again.", str(home)))


def _flush(path: Path) -> None:
    """So that a power cut loses nothing that was accepted. Not every system can do it."""
    with suppress(OSError):
        handle = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)  # as Windows needs
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
