"""Run `foundry plan` as a user would, and measure the whole process. Needs Linux or macOS."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Run:
    summary: dict | None  # None if no schedule was written
    seconds: float
    peak_mb: float
    accepted: bool


def run_plan(scenario: Path, *flags: str, referee: Path | None = None) -> Run:
    """`referee` is a script that takes the scenario and the schedule; default: `foundry check`."""
    foundry = [sys.executable, "-m", "foundry"]
    with tempfile.TemporaryDirectory() as out:
        command = [*foundry, "plan", str(scenario), "--out", out, *flags]
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - began, status
        peak_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        if not (schedule := Path(out, "schedule.json")).exists():
            return Run(None, seconds, peak_mb, False)
        judge = [sys.executable, str(referee)] if referee else [*foundry, "check"]
        verdict = subprocess.run([*judge, str(scenario), str(schedule)], capture_output=True)
        summary = json.loads(schedule.read_text("utf-8"))["summary"]
        return Run(summary, seconds, peak_mb, verdict.returncode == 0)


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*names: str) -> None:
    print_row(*names)
    print_row(*["---"] * len(names))
