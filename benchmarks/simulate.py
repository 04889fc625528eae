"""Time the simulator, and compare it with an outside player.

    python benchmarks/simulate.py SCENARIO SCHEDULE [--days N] [--player rehearse.py]

The player is run as `PLAYER SCENARIO SCHEDULE DAYS`, with the scenario's `uncertainty` written out,
and prints JSON with the keys of `foundry simulate --json`. The scenario must name no other files.
"""

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import foundry
from foundry.simulation.playing import warm_up


def outside_figures(player: Path, scenario: Path, schedule: Path, days: int) -> dict[str, float]:
    text = scenario.read_text("utf-8")
    if "uncertainty:" not in text:
        text += f"\nuncertainty: {foundry.load_scenario(scenario).uncertainty.model_dump()}\n"
    with TemporaryDirectory() as folder:
        copy = Path(folder, scenario.name)
        copy.write_text(text, "utf-8")
        command = [sys.executable, player, copy, schedule, str(days)]
        return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("scenario", type=Path)
    parser.add_argument("schedule", type=Path)
    parser.add_argument("--days", type=int, default=1000)
    parser.add_argument("--player", type=Path)
    given = parser.parse_args()
    scenario = foundry.load_scenario(given.scenario)
    schedule = foundry.load_schedule(given.schedule)
    simulate = foundry.simulate
    warm_up()
    began = time.perf_counter()
    result = simulate(scenario, schedule, days=given.days)
    print(f"{given.days:,} days of {len(schedule.jobs)} jobs: {time.perf_counter() - began:.2f} s")
    if given.player:
        ours, errors = result.to_dict(), result.days_frame().sem()
        theirs = outside_figures(given.player, given.scenario, given.schedule, given.days)
        for key, value in theirs.items():
            error = errors.get(key.removeprefix("mean_"))
            spread = "" if error is None else f" (standard error {error:,.2f})"
            print(f"{key}: {ours[key]:,.2f}{spread}, outside {value:,.2f}")


if __name__ == "__main__":
    main()
