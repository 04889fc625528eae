# ruff: noqa: E501
"""Spoil a valid schedule in each possible way."""

import copy

import pytest

import foundry
from tests.days import furnace, job, scenario, span, steps, tariff

DAY = scenario(
    [
        job("A", load_min=10, unload_min=10, release="06:10", alloy="brass", max_hold_min=15),
        job("B", 500, load_min=10, alloy="copper", after=["A"], furnaces=["F1", "F3"], tonnes=4),
        job("C", 250, due="06:30", pin={"start": "06:30"}),
    ],
    furnaces=[
        furnace(hold_kw=300),
        furnace("F2", unavailable=[span("07:00", "08:00")]),
        furnace("F3", capacity_t=3),
    ],
    operators=[
        {"id": "O1", "furnaces": ["F1"], "breaks": [span("06:30", "07:15", minutes=30)]},
        {"id": "O2", "shifts": [span("06:00", "07:00")]},
    ],
    alloys={"brass": {}, "copper": {"changeover_min": {"brass": 20}}},
    site={"base_load_kw": 100, "limit_kw": 1700},
    tariff=tariff(1200, steps(("06:00", 0.1), ("08:00", 0.2))),
)


def time(clock):
    return f"2026-03-03T{clock}{':00' * (len(clock) == 5)}+01:00"


def stretch(start, end, **keys):
    return {"start": time(start), "end": time(end)} | keys


def entry(name, on, who, load, melt, unload):
    return {
        "id": name,
        "furnace": on,
        "load": stretch(*load, operator=who),
        "melt": [stretch(start, end, kw=kw) for start, end, kw in melt],
        "unload": stretch(*unload, operator=who),
    }


VALID = {
    "jobs": [
        entry("A", "F1", "O1", ("06:10", "06:20"), [("06:20", "06:50", 1000), ("06:50", "07:20", 1000)], ("07:30", "07:40")),
        entry("B", "F1", "O1", ("08:00", "08:10"), [("08:10", "08:40", 1000)], ("08:40", "08:40")),
        entry("C", "F2", "O2", ("06:30", "06:30"), [("06:30", "07:00", 500)], ("07:00", "07:00")),
    ],
    "breaks": [stretch("06:30", "07:00", operator="O1")],
}  # fmt: skip


def verdict(*edits):
    document = copy.deepcopy(VALID)
    for path, value in edits:
        *parents, last = (int(part) if part.isdigit() else part for part in path.split("."))
        target = document
        for part in parents:
            target = target[part]
        target[last] = value
    return foundry.check(DAY, foundry.Schedule.model_validate(document))


def test_the_valid_schedule_and_its_bill():
    result = verdict()
    assert result.valid
    # Before 08:00: 200 base + 1,000 + 250 + 50 holding. After: 200 base + 500.
    assert result.summary.energy_cost == pytest.approx(0.1 * 1500 + 0.2 * 700)
    assert result.summary.overrun_cost == pytest.approx(0.5 * 2 * 400)
    assert (result.summary.peak_kw, result.summary.hold_min) == (1600, 10)
    assert (result.summary.max_tardiness_min, result.summary.total_tardiness_min) == (30, 30)


def load_b(start, end):
    return "jobs.1.load", stretch(start, end, operator="O1")


SPOILED = [
    ("missing-job", "C", None, [("jobs", VALID["jobs"][:2])]),
    ("duplicate-job", "C", None, [("jobs", [*VALID["jobs"], VALID["jobs"][2]])]),
    ("unknown-job", "Z", None, [("jobs.2.id", "Z")]),
    ("furnace", "C", None, [("jobs.2.furnace", "F9")]),
    ("furnace", "B", None, [("jobs.1.furnace", "F2")]),
    ("furnace", "B", None, [("jobs.1.furnace", "F3")]),
    ("release", "A", 5, [("jobs.0.load", stretch("06:05", "06:15", operator="O1"))]),
    ("pin", "C", 5, [("jobs.2.load", stretch("06:25", "06:25", operator="O2"))]),
    ("load-time", "A", 4, [("jobs.0.load.end", time("06:16"))]),
    ("unload-time", "A", 3, [("jobs.0.unload.end", time("07:37"))]),
    ("order", "B", 5, [load_b("08:05", "08:15")]),
    ("order", "A", 5, [("jobs.0.unload", stretch("07:15", "07:25", operator="O1"))]),
    ("interruption", "A", 5, [("jobs.0.melt.1", stretch("06:55", "07:25", kw=1000))]),
    ("melt-step", "A", 5, [("jobs.0.melt.1", stretch("06:45", "07:15", kw=1000))]),
    ("melt-step", "B", 30, [("jobs.1.melt.0", stretch("08:40", "08:10", kw=1000))]),
    ("power", "B", 200, [("jobs.1.melt.0", stretch("08:10", "08:35", kw=1200))]),
    ("power", "C", 100, [("jobs.2.melt.0.kw", 400)]),
    ("energy", "B", 50, [("jobs.1.melt.0.kw", 900)]),
    ("energy", "C", 25, [("jobs.2.melt.0.kw", 550)]),
    ("energy", "C", 250, [("jobs.2.melt", [])]),
    ("whole-seconds", "A", 0.5, [("jobs.0.unload", stretch("07:29:00.5", "07:39:00.5", operator="O1"))]),
    ("max-hold", "A", 5, [("jobs.0.unload", stretch("07:40", "07:50", operator="O1"))]),
    ("after", "B", 20, [load_b("07:20", "07:30")]),
    ("furnace-overlap", "C", 30, [("jobs.2.furnace", "F1")]),
    ("changeover", "B", 10, [load_b("07:50", "08:00")]),
    ("downtime", "C", 5, [("jobs.2.unload", stretch("07:05", "07:05", operator="O2"))]),
    ("operator", "C", None, [("jobs.2.unload.operator", "O1")]),
    ("operator", "A", None, [("jobs.0.load.operator", None)]),
    ("operator", "A", None, [("jobs.0.load.operator", "O9")]),
    ("operator-overlap", "A", 5, [("breaks.0", stretch("06:15", "06:45", operator="O1"))]),
    ("shift", "A", 10, [("jobs.0.unload.operator", "O2")]),
    ("break", None, 30, [("breaks", [])]),
    ("break", None, 10, [("breaks.0.end", time("06:50"))]),
    ("break", None, 5, [("breaks.0", stretch("06:50", "07:20", operator="O1"))]),
    ("break", None, 10, [("breaks", [*VALID["breaks"], stretch("06:00", "06:10", operator="O2")])]),
    ("limit", None, 400, [("jobs.2.melt.0", stretch("06:30", "06:45", kw=1000))]),
    ("horizon", None, None, [("jobs.1.unload.end", "2028-03-03T08:40:00+01:00")]),
]  # fmt: skip


@pytest.mark.parametrize(("rule", "name", "amount", "edits"), SPOILED)
def test_each_fault_is_caught_with_its_job_and_amount(rule, name, amount, edits):
    result = verdict(*edits)
    assert not result.valid
    found = [v for v in result.violations if (v.rule, v.job) == (rule, name)]
    assert found, result
    if amount is not None:
        assert found[0].amount == pytest.approx(amount)
        assert found[0].time is not None


def test_every_violation_is_listed():
    result = verdict(("jobs.1.melt.0.kw", 900), ("breaks", []), ("jobs.0.load.operator", None))
    assert {violation.rule for violation in result.violations} == {"energy", "break", "operator"}


def test_a_stale_summary_is_a_warning():
    result = verdict(("summary", {"total_cost": 1.0}))
    assert result.valid
    assert "total_cost as 1.00; recomputed, it is 690" in result.audit.warnings[0]


def test_only_what_lies_before_a_replan_is_excused():
    edits = [("jobs.2.melt.0.kw", 400), ("jobs.1.melt.0.kw", 900), ("replanned_at", time("07:45"))]
    result = verdict(*edits)
    assert {violation.job for violation in result.violations} == {"B"}
    assert {deviation.job for deviation in result.audit.deviations} == {"C"}


def test_a_replan_after_the_end_excuses_nothing():
    assert not verdict(
        ("jobs.1.melt.0.kw", 900), ("replanned_at", "2027-03-03T07:00:00+01:00")
    ).valid
