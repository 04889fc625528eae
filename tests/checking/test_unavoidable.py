import random

import pytest

from foundry.checking.unavoidable import overrun_floors, split_overrun
from tests.checking.small_days import LINEAR, audit_of, day_of, job, planted

# 1,200 kWh in an hour is 200 kW above the subscription in each of four intervals, at the least.
JOBS = [job("A", 600, due=60), job("B", 600, due=60)]
LEVEL = {"A": [(0, 60, 600)], "B": [(0, 60, 600)]}
BUNCHED = {"A": [(0, 45, 800)], "B": [(0, 45, 800)]}
RULES = [LINEAR | {"rule": rule} for rule in ("linear", "peak", "root-sum-square")]


def split(melts, overrun=LINEAR):
    day = day_of(JOBS, overrun=overrun)
    return split_overrun(day, audit_of(day, melts))


@pytest.mark.parametrize(("overrun", "floor"), [*zip(RULES, (800, 200, 400), strict=True)])
def test_a_level_schedule_adds_nothing(overrun, floor):
    result = split(LEVEL, overrun)
    assert (result.unavoidable_cost, result.added_cost) == (floor, 0)


def test_a_bunched_schedule_adds_the_rest():
    result = split(BUNCHED)
    assert result.to_dict()["charges"] == [
        {"name": "overrun", "billed_kw": 1800, "unavoidable_kw": 800, "added_kw": 1000}
    ]
    assert "at most the other 1,000.00 EUR" in str(result)


def test_a_late_schedule_is_compared_with_others_as_late():
    result = split({"A": [(0, 45, 800)], "B": [(30, 75, 800)]})
    assert (result.overrun_cost, result.unavoidable_cost) == (600, 0)


def test_no_overrun():
    assert str(split({"A": [(0, 45, 800)], "B": [(45, 90, 800)]})) == "There is no overrun charge."


def test_no_schedule_undercuts_a_floor():
    rng, positive = random.Random(7), 0
    charges = [
        *RULES,
        *(rule | {"so_far_kw": 300} for rule in RULES),
        *(rule | {"when": [{"from": "07:00", "to": "08:30"}]} for rule in RULES),
    ]
    for _ in range(40):
        jobs, melts = planted(rng)
        base = [{"from": f"{hour:02}:00", "value": rng.randint(0, 1500)} for hour in range(6, 14)]
        day = day_of(jobs, 1300, charges, furnaces=5, min_kw=700, site={"base_load_kw": base})
        lines = audit_of(day, melts).bill.lines
        for floor, line in zip(overrun_floors(day, 0), lines, strict=True):
            assert floor.overrun_cost <= line.cost + 1e-6
            positive += floor.overrun_cost > 0.5 * line.cost
    assert positive > 120  # of 360: the floors are not trivial
