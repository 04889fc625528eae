"""Read PSPLIB, Pack, open-shop and job-shop files."""

import json
import tempfile
from pathlib import Path

import psplib

from foundry.files.text import read_text
from foundry.model.errors import Fault, InputError, suggest
from foundry.research.rcpsp.instance import MAX_JOBS, Instance
from foundry.research.rcpsp.settings import Format

MAX_BYTES = 50_000_000
_PACK_KEYS = ("durations", "capacities", "demands", "successors")
_SHOP_LAYOUT = (
    "A shop file gives the numbers of jobs and machines, then one row a job: its durations "
    "(open shop), or its pairs of machine and duration (job shop)."
)


def read_instances(
    path: Path, layout: Format = Format.AUTO, copies: int = 1, name: str | None = None
) -> list[Instance]:
    """The file's instances, or the one named. `copies` multiplies the jobs and the capacities."""
    text = read_text(path, MAX_BYTES)
    if layout == Format.AUTO and text.lstrip().startswith("{"):
        layout = Format.PACK
    elif layout == Format.AUTO and ("PRECEDENCE RELATIONS" in text or path.suffix == ".sm"):
        layout = Format.PSPLIB
    if layout == Format.PACK:
        instances = _read_pack(path, text)
    elif layout == Format.PSPLIB:
        instances = [_read_psplib(path, text)]
    else:
        instances = [_read_shop(path, text, layout)]
    names = [instance.name for instance in instances]
    if name is not None and name not in names:
        raise InputError(Fault(f"holds no instance '{name}'", suggest(name, names), str(path)))
    return [multiplied(each, copies) for each in instances if name in (None, each.name)]


def multiplied(instance: Instance, copies: int) -> Instance:
    """Nuijten's cumulative variant: so many copies of every job, and that times the capacities."""
    count = len(instance.durations)
    if copies == 1:
        return instance
    if not 0 < copies * count <= MAX_JOBS:
        cause = f"{copies} copies make {copies * count} jobs; the searches take 1 to {MAX_JOBS}"
        raise InputError(Fault(cause, "Choose another number of copies.", instance.name))
    return Instance(
        f"{instance.name}x{copies}",
        list(instance.durations) * copies,
        [capacity * copies for capacity in instance.capacities],
        [list(row) * copies for row in instance.demands],
        [[job + k * count for job in row] for k in range(copies) for row in instance.successors],
    )


def _read_psplib(path: Path, text: str) -> Instance:
    remedy = "Give a complete single-mode PSPLIB file (.sm)."
    with tempfile.TemporaryDirectory() as folder:  # the parser reads plain ASCII files only
        plain = Path(folder, "instance.sm")
        plain.write_bytes(text.encode("ascii", "replace"))
        try:
            parsed = psplib.parse_psplib(plain)
        except (ValueError, IndexError) as error:
            cause = f"a section is missing, cut short or not numeric ({error})"
            raise InputError(Fault(cause, remedy, str(path))) from error
    if any(job.num_modes != 1 for job in parsed.activities):
        raise InputError(Fault("a job has several modes, or none", remedy, str(path)))
    if not all(resource.renewable for resource in parsed.resources):
        raise InputError(Fault("a resource is not renewable", remedy, str(path)))
    _check_psplib_rows(path, text, parsed.num_activities, parsed.num_resources)
    modes = [job.modes[0] for job in parsed.activities]
    return _instance(
        Fault("", file=str(path)),
        path.stem,
        [mode.duration for mode in modes],
        [resource.capacity for resource in parsed.resources],
        [list(row) for row in zip(*(mode.demands for mode in modes), strict=True)],
        [job.successors for job in parsed.activities],
    )


def _check_psplib_rows(path: Path, text: str, job_count: int, resource_count: int) -> None:
    """The parser ignores job numbers and counts, so a lost row or value would go unnoticed."""
    section, job = "", 0
    for number, line in enumerate(text.splitlines(), 1):
        words = line.split()
        if line.strip().endswith(":"):
            section, job = words[0], 0
        elif section in ("PRECEDENCE", "REQUESTS/DURATIONS:") and words and words[0].isdecimal():
            job += 1
            size = 3 + (int(words[2]) if section == "PRECEDENCE" else resource_count)
            if int(words[0]) != job or job > job_count or len(words) != size:
                cause = f"expected the row of job {job} of {job_count}, with {size} numbers"
                raise InputError(Fault(cause, "Restore what is missing.", str(path), number))


def _read_pack(path: Path, text: str) -> list[Instance]:
    remedy = f"Give one JSON object a line, with the lists {', '.join(_PACK_KEYS)}."
    instances = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        try:
            entry = json.loads(line)
            durations, capacities, demands, successors = (list(entry[key]) for key in _PACK_KEYS)
            if any(type(job) is not int for row in successors for job in row):
                raise ValueError("a successor is not a whole number")
            successors = [[job - 1 for job in row] for row in successors]
            demands = [list(row) for row in demands]
        except (ValueError, TypeError, KeyError) as error:
            cause = f"the key {error} is missing" if isinstance(error, KeyError) else str(error)
            raise InputError(Fault(cause, remedy, str(path), number)) from error
        name = str(entry.get("instance", f"{path.stem}:{number}"))
        place = Fault("", file=str(path), line=number)
        instances.append(_instance(place, name, durations, capacities, demands, successors))
    if not instances:
        raise InputError(Fault("holds no instance", remedy, str(path)))
    return instances


def _read_shop(path: Path, text: str, layout: Format) -> Instance:
    """One job of the instance for each operation, row by row."""
    machines, rows = _shop_rows(path, text)
    if layout == Format.AUTO:
        layout = Format.OPEN_SHOP if len(rows[0][1]) == machines else Format.JOB_SHOP
    in_sequence = layout == Format.JOB_SHOP
    durations: list[int] = []
    needs: list[tuple[int, ...]] = []
    successors: list[list[int]] = []
    for job, (number, row) in enumerate(rows):
        if len(row) != (size := machines * (1 + in_sequence)):
            cause = f"this row has {len(row)} numbers, but {size} fit this {layout} file"
            raise InputError(Fault(cause, _SHOP_LAYOUT, str(path), number))
        if in_sequence and max(row[::2]) >= machines:
            cause = f"there is no machine {max(row[::2])}"
            raise InputError(Fault(cause, "Number the machines from 0.", str(path), number))
        for step in range(machines):
            durations.append(row[2 * step + 1] if in_sequence else row[step])
            # In an open shop a job is a resource too: it is on one machine at a time.
            needs.append((row[2 * step],) if in_sequence else (step, machines + job))
            successors.append([len(durations)] if in_sequence and step < machines - 1 else [])
    resources = range(machines + (0 if in_sequence else len(rows)))
    demands = [[int(resource in need) for need in needs] for resource in resources]
    place = Fault("", file=str(path))
    return _instance(place, path.stem, durations, [1] * len(resources), demands, successors)


def _shop_rows(path: Path, text: str) -> tuple[int, list[tuple[int, list[int]]]]:
    """The number of machines, and each job's line number and row."""
    rows = []
    for number, line in enumerate(text.splitlines(), 1):
        words = line.partition("#")[0].split()
        if wrong := [word for word in words if not (word.isdecimal() and len(word) < 19)]:
            cause = f"'{wrong[0][:30]}' is not a whole number from 0"
            raise InputError(Fault(cause, _SHOP_LAYOUT, str(path), number))
        if words:
            rows.append((number, [int(word) for word in words]))
    if not rows or len(rows[0][1]) != 2 or 0 in rows[0][1]:
        cause = "does not begin with the numbers of jobs and machines"
        raise InputError(Fault(cause, _SHOP_LAYOUT, str(path), rows[0][0] if rows else None))
    (number, (jobs, machines)), *rows = rows
    if len(rows) != jobs:
        cause = f"announces {jobs} jobs, but {len(rows)} rows follow"
        raise InputError(Fault(cause, _SHOP_LAYOUT, str(path), number))
    return machines, rows


def _instance(
    place: Fault,
    name: str,
    durations: list[int],
    capacities: list[int],
    demands: list[list[int]],
    successors: list[list[int]],
) -> Instance:
    try:
        return Instance(name, durations, capacities, demands, successors)
    except InputError as error:
        fault = error.faults[0]
        raise InputError(Fault(fault.cause, fault.remedy, place.file, place.line)) from None
