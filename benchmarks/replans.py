"""Ordinary trouble on the iron foundry, replanned as the planner's page does it.

    python benchmarks/replans.py [--every-min 35]

A twin goes down for good, in turn, at times all through the day. Then each heat starts 12 min
late, which is told an hour later. A time runs from the request to the checked proposal on disk.
"""

import argparse
import shutil
import statistics
import tempfile
import time
from pathlib import Path
from threading import Event

import foundry
from foundry.web.proposing import get_ready, propose
from foundry.web.requests import DayName, Request
from foundry.web.store.folder import Folder
from foundry.web.store.versions import Versions
from foundry.web.views.plans import opened

ROOT = Path(__file__).resolve().parents[1]
DAY = DayName(source="iron-foundry.yaml", date="2026-03-17")
PLAN_S, LATE_S, TOLD_AFTER_S = 15, 12 * 60, 3600


def proposed(versions, event, now_s):
    """The proposal's facts, or None if there is none; and the seconds that it took."""
    request, began = Request(day=DAY, base=1, now_s=now_s, events=[event]), time.monotonic()
    try:
        proposal = propose(versions.folder.root, request, lambda news: None, Event())
    except foundry.FoundryError as error:
        print(f"  no proposal: {error}")
        return None, time.monotonic() - began
    took_s = time.monotonic() - began
    return opened(versions, proposal).facts, took_s


def twin_down(versions, plan, every_s):
    day, lateness_min, times_s = plan.day, [], []
    first_s = int(min(run.load[0] for run in plan.audit.runs)) + 600
    print("down at  twin  line heat late, min  standstill, min  power charges  seconds")
    for number, at_s in enumerate(range(first_s, day.end_s, every_s)):
        twin, now_s = ("A1", "A2")[number % 2], day.origin_s + at_s
        facts, took_s = proposed(
            versions, {"kind": "down", "furnace": twin, "from_s": now_s}, now_s
        )
        times_s.append(took_s)
        if facts is None:
            lateness_min.append(float("inf"))
            continue
        heats = [facts.day.jobs[index].id for index in facts.day.lines[0].jobs]
        lateness_min.append(max(facts.audit.tardiness_s[name] for name in heats) / 60)
        figures = facts.summary
        print(
            f"{day.clock(at_s):7}  {twin:4}  {lateness_min[-1]:19.0f}  "
            f"{figures.standstill_min:15.0f}  {figures.overrun_cost:13.0f}  {took_s:7.2f}"
        )
    return lateness_min, times_s


def late_starts(versions, plan):
    day, rises_percent, times_s = plan.day, [], []
    print("late heat     bill, %  late, min  seconds")
    for run in sorted(plan.audit.runs, key=lambda run: run.load):
        start_s = day.origin_s + int(run.load[0]) + LATE_S
        now_s = min(start_s + TOLD_AFTER_S, day.origin_s + day.end_s - 60)
        facts, took_s = proposed(
            versions, {"kind": "late", "job": run.id, "start_s": start_s}, now_s
        )
        times_s.append(took_s)
        if facts is None:
            rises_percent.append(float("inf"))
            continue
        rises_percent.append(100 * (facts.summary.total_cost / plan.summary.total_cost - 1))
        late_min = facts.summary.max_tardiness_min
        print(f"{run.id:12}  {rises_percent[-1]:+7.2f}  {late_min:9.0f}  {took_s:7.2f}")
    return rises_percent, times_s


def verdict(what, figures, target, unit):
    missed = sum(figure > target for figure in figures)
    print(
        f"{what}: median {statistics.median(figures):.2f} {unit}, at most {max(figures):.2f}; "
        f"{missed} of {len(figures)} above the target of {target}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every-min", type=int, default=35, help="between two breakdowns")
    every_s = 60 * parser.parse_args().every_min
    get_ready(lambda: print("Compiling, once."))
    with tempfile.TemporaryDirectory() as home:
        shutil.copytree(ROOT / "config", Path(home, "config"))
        (folder := Path(home, "scenarios")).mkdir()
        shutil.copy(ROOT / "scenarios" / DAY.source, folder)
        versions, first = Versions(Folder(folder), DAY), Request(day=DAY, base=0, seconds=PLAN_S)
        versions.accept(propose(folder, first, lambda news: None, Event()), 0)
        plan = opened(versions, 1).facts
        print(f"The plan costs {plan.summary.total_cost:,.2f} {plan.summary.currency}.")
        lateness_min, down_s = twin_down(versions, plan, every_s)
        rises_percent, late_s = late_starts(versions, plan)
    verdict("Latest line heat with a twin down", lateness_min, 120, "min")
    verdict("Added to the bill by a late start", rises_percent, 2, "%")
    verdict("Time to a proposal", down_s + late_s, 3, "s")


if __name__ == "__main__":
    main()
