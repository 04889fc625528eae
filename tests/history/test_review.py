"""A day against its plan. The bills are argued by hand."""

from pathlib import Path

import pandas as pd
import pytest

import foundry

ROOT = Path(__file__).parents[2]
# Before 08:00 a kWh costs 0.10 and then 0.20; each kW of the peak above 1,500 costs 2.
DAY = foundry.Scenario.model_validate(
    {
        "horizon": {"start": "2026-03-03 06:00", "end": "12:00", "timezone": "UTC"},
        "furnaces": [
            {"id": f, "min_kw": 200, "max_kw": 1500, "hold_kw": 100} for f in ("F1", "F2")
        ],
        "site": {"base_load_kw": 200},
        "tariff": {
            "energy_price": [{"from": "00:00", "value": 0.1}, {"from": "08:00", "value": 0.2}],
            "overrun": {"rule": "peak", "price_per_kw": 2, "subscribed_kw": 1500},
        },
        "jobs": [{"id": name, "energy_kwh": 1000, "tonnes": 2} for name in "AB"],
    }
)


def at(clock):
    return f"2026-03-03T{clock}:00+00:00"


def planned(name, furnace, *steps):
    melt = [{"start": at(a), "end": at(b), "kw": kw} for a, b, kw in steps]
    load, unload = ({"start": t, "end": t} for t in (melt[0]["start"], melt[-1]["end"]))
    return {"id": name, "furnace": furnace, "load": load, "melt": melt, "unload": unload}


A = planned("A", "F1", ("06:00", "06:30", 800), ("06:30", "07:00", 1200))
PLAN = foundry.Schedule.model_validate({"jobs": [A, planned("B", "F2", ("07:00", "08:00", 1000))]})
AS_PLANNED = {
    "A": ("F1", "06:00", "07:00", "07:00", 1000, 2),
    "B": ("F2", "07:00", "08:00", "08:00", 1000, 2),
}


def log(**rows):
    columns = ["job", "furnace", "melt_start", "melt_end", "unload_start", "melt_kwh", "tonnes"]
    return pd.DataFrame(
        [(job, *row) for job, row in (AS_PLANNED | rows).items() if row], columns=columns
    )


def meter(extra_kw=0):
    kw = pd.Series(200.0 + extra_kw, pd.date_range("2026-03-03 06:00", periods=24, freq="15min"))
    kw.iloc[:8] += [800, 800, 1200, 1200, 1000, 1000, 1000, 1000]
    return kw.rename("kW")


def causes(heats, measured=None):
    summary = foundry.review(DAY, PLAN, heats, measured).summary
    difference = summary["actual_cost"] - summary["planned_cost"]
    assert sum(row["cost"] for row in summary["causes"]) == pytest.approx(difference, abs=1e-6)
    return {row["cause"]: row["cost"] for row in summary["causes"] if row["cost"]}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ({}, {}),
        ({"B": ("F2", "07:30", "08:30", "08:30", 1000, 2)}, {"timing": 50}),  # 500 kWh at 0.10 more
        ({"B": ("F2", "07:00", "08:00", "08:30", 1000, 2)}, {"holding": 10}),  # 50 kWh at 0.20
        ({"B": ("F2", "07:00", "08:00", "08:00", 1100, 2)}, {"energy per tonne": 10}),
        ({"B": ("F2", "07:00", "08:00", "08:00", 1100, 2.2)}, {"charge weight": 10}),
        # A keeps its shape, so 1,200 + 1,000 + 200 kW meet at 06:30: 900 above the subscription.
        ({"B": ("F2", "06:30", "07:30", "07:30", 1000, 2)}, {"peak": 1800}),
        ({"B": None}, {"heats not in the log": -100}),
        ({"C": ("F1", "09:00", "10:00", "10:00", 900, 2)}, {"heats not planned": 180}),
        # 1,000 kWh at 0.10 more, and the base load for half an hour past the horizon
        ({"B": ("F2", "11:30", "12:30", "12:30", 1000, 2)}, {"timing": 100, "longer day": 20}),
        ({"B": ("F2", "07:00", "08:00", "08:00", 10_000, 2)}, {}),  # wild, so as planned
    ],
)
def test_each_cause_alone(rows, expected):
    assert causes(log(**rows)) == expected


def test_a_later_heat_keeps_its_furnace_idling():
    idling = DAY.furnaces[0].model_copy(update={"idle_kw": 40})
    day = DAY.model_copy(update={"furnaces": (idling, DAY.furnaces[1])})
    plan = foundry.Schedule.model_validate(
        {"jobs": [A, planned("B", "F1", ("08:00", "09:00", 1000))]}
    )
    summary = foundry.review(day, plan, log(B=("F1", "09:00", "10:00", "10:00", 1000, 2))).summary
    assert summary["causes"][0] == {"cause": "standby", "cost": 8, "kwh": 40}


def test_what_the_heats_do_not_explain_of_the_meter_is_base_load():
    assert causes(log(), meter()) == {}
    assert causes(log(), meter(50)) == {"base load": 50 * (2 * 0.1 + 4 * 0.2)}


def test_the_peak_names_the_heat_that_was_not_planned_there(tmp_path):
    heats = log(B=("F2", "06:30", "07:30", "07:30", 1040, 2)).drop(columns="job")
    review = foundry.review(DAY, PLAN, heats)
    assert review.summary["peak"]["set_by"][0] == {"job": "B", "kw": 1040, "planned_kw": 0}
    jobs = review.jobs_frame().set_index("job")
    assert (jobs.end_slip_min.B, jobs.extra_kwh.B, jobs.end_slip_min.A) == (-30, 40, 0)
    assert "It was set by" in review.write(tmp_path)[0].read_text()


@pytest.mark.parametrize(
    "columns",
    [
        [
            "job",
            "furnace",
            "load_start",
            "load_end",
            "melt_start",
            "melt_end",
            "unload_start",
            "unload_end",
        ],
        ["furnace", "load_start", "unload_end"],
        ["job", "furnace", "melt_start", "melt_end"],
    ],
)
def test_a_log_that_matches_the_plan_shows_no_difference(columns):
    """Whichever times it has, under whichever headings, and to the minute."""
    folder = ROOT / "scenarios"
    schedule = foundry.load_schedule(folder / "data" / "pipe-plant-schedule.json")
    rows = pd.DataFrame(
        {
            "job": job.id,
            "furnace": job.furnace,
            "load_start": job.load.start,
            "load_end": job.load.end,
            "melt_start": job.melt[0].start,
            "melt_end": job.melt[-1].end,
            "unload_start": job.unload.start,
            "unload_end": job.unload.end,
            "kWh": round(sum(s.kw * (s.end - s.start).seconds / 3600 for s in job.melt)),
        }
        for job in schedule.jobs
    )[[*columns, "kWh"]]
    times = [name for name in columns if "_" in name]
    rows[times] = rows[times].apply(lambda column: column.dt.floor("min"))
    if len(times) == 2:
        rows = rows.rename(columns=dict(zip(times, ("Start", "End"), strict=True)))
    summary = foundry.review(folder / "pipe-plant.yaml", schedule, rows).summary
    assert summary["actual_cost"] == summary["planned_cost"]
    assert {row["cost"] for row in summary["causes"]} == {0}
    assert {(job["end_slip_min"], job["extra_kwh"]) for job in summary["jobs"]} == {(0, 0)}


def test_without_a_meter_a_clock_that_is_an_hour_off_is_suspected():
    folder = ROOT / "scenarios"
    path = folder / "data" / "pipe-plant-schedule.json"
    rows = pd.DataFrame(
        {
            "job": job.id,
            "furnace": job.furnace,
            "load_start": job.load.start,
            "unload_end": job.unload.end,
        }
        for job in foundry.load_schedule(path).jobs
    )
    heats = {"file": rows.assign(kWh=None), "clock_ahead_min": -60}
    heats["file"].loc[0, "kWh"] = 1000
    [warning] = foundry.review(folder / "pipe-plant.yaml", path, heats).summary["warnings"]
    assert "clock_ahead_min=60" in warning


def test_a_log_of_another_day_is_refused():
    with pytest.raises(
        foundry.InputError, match=r"heats are of 2026-04-09 .* schedule is of 2026-03-03"
    ):
        foundry.review(DAY, PLAN, log().assign(date="2026-04-09"))
