"""Plan days for slips, and play each schedule on days that it has not seen.

    python benchmarks/robust.py SCENARIO... [--controller paid] [--player PLAYER] [--best CSV]

`--controller paid` adds one at the level that is paid for anyway, which `--tighten` lowers.
PLAYER is as in simulate.py; default: `foundry simulate`. CSV has the columns `day` and
`total_cost`: the best known bill on paper. Without it, that is the bill of a plain plan that gets
`--paper-limit` seconds, or with no such limit the plan's own.
"""

import argparse
import csv
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml
from planner_runs import print_header, print_row
from simulate import outside_figures

import foundry
from foundry.billing.levels import overrun_free_kw
from foundry.model.resolving.resolve import resolve
from foundry.simulation.inputs import inputs_of_schedule
from foundry.simulation.playing import play
from foundry.simulation.slips import draw_slips

JUDGING_SEED = 1234
READING_S = 30


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("scenarios", type=Path, nargs="+")
    parser.add_argument("--controller", choices=["own", "paid"], default="own")
    parser.add_argument("--tighten", type=float, default=0, metavar="PERCENT")
    parser.add_argument("--no-robust", dest="robust", action="store_false")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--paper-limit", type=float)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--days", type=int, default=1000)
    parser.add_argument("--player", type=Path)
    parser.add_argument("--best", type=Path)
    given = parser.parse_args()
    rows = csv.DictReader(given.best.read_text("utf-8").splitlines()) if given.best else ()
    best = {row["day"]: float(row["total_cost"]) for row in rows}
    print_header(
        *("Day", "Late as planned, min", "On time, as reported", "On time", "Mean bill"),
        *("Above the paper bill", "Saving", f"Acting every {READING_S} s: on time", "Mean bill"),
    )
    for path in given.scenarios:
        if given.paper_limit and path.stem not in best:
            paper = foundry.plan(path, robust=False, time_limit_s=given.paper_limit)
            best[path.stem] = paper.summary.total_cost
        with TemporaryDirectory() as folder:
            own = path if given.controller == "own" else _controlled(path, given.tighten, folder)
            options = {"robust": given.robust, "time_limit_s": given.time_limit, "seed": given.seed}
            plan = foundry.plan(own, **options)
            plan.write(folder)
            schedule = Path(folder, "schedule.json")
            if given.player:
                played = outside_figures(given.player, own, schedule, given.days)
            else:
                options = {"days": given.days, "seed": JUDGING_SEED}
                played = foundry.simulate(own, schedule, **options).to_dict()
        summary, mean = plan.summary, played["mean_total_cost"]
        print_row(
            *(path.stem, f"{summary.max_tardiness_min:.0f}", f"{summary.on_time_probability:.1%}"),
            *(f"{played['on_time_probability']:.1%}", f"{mean:,.0f}"),
            f"{mean / best.get(path.stem, summary.total_cost) - 1:+.1%}",
            "" if summary.compared_mean_saving is None else f"{summary.compared_mean_saving:,.0f}",
            *_on_readings(plan, given.days),
        )


def _controlled(path: Path, tighten_percent: float, folder: str) -> Path:
    """A copy of a scenario that names no other files."""
    scenario = foundry.load_scenario(path)
    keys = yaml.safe_load(path.read_text("utf-8"))
    paid_kw = float(overrun_free_kw(resolve(scenario)).min())
    keys.setdefault("site", {})["controller"] = {"kw": paid_kw * (1 - tighten_percent / 100)}
    (copy := Path(folder, path.name)).write_text(yaml.safe_dump(keys), "utf-8")
    return copy


def _on_readings(plan: foundry.Plan, days: int) -> list[str]:
    """What changes, on the same days, if the controller is not ideal."""
    day, controller = plan.facts.day, plan.facts.controller
    if controller is None:
        return ["", ""]
    inputs = inputs_of_schedule(day, plan.schedule)
    slips = draw_slips(day, days, JUDGING_SEED, inputs.last_s)
    ideal, real = (play(inputs, slips, replace(controller, reading_s=s)) for s in (0, READING_S))
    return [
        f"{100 * (real.on_time.mean() - ideal.on_time.mean()):+.1f} points",
        f"{real.total_cost.mean() - ideal.total_cost.mean():+,.0f}",
    ]


if __name__ == "__main__":
    main()
