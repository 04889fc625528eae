"""Energetic reasoning under the melt-shop rules. Times are minutes from 06:00."""

import numpy as np
import pytest

from foundry.checking.fit import check_fit
from foundry.checking.reasoning.groups import supply_groups
from foundry.checking.reasoning.timing import timing_of
from foundry.checking.schedule import audit_schedule
from foundry.checking.unavoidable import overrun_floors
from foundry.model.resolving.resolve import resolve
from tests.checking.shop_days import planted, scenario_of
from tests.checking.small_days import at, job, melt_windows

NO_CAP = np.zeros(0)
SUPPLY = {"id": "S", "furnaces": ["F1", "F2"]}


def day_of(jobs, **keys):
    return resolve(scenario_of(jobs, **keys))


@pytest.mark.parametrize("seed", range(40))
def test_nothing_proven_contradicts_a_valid_schedule(seed):
    case = planted(seed)
    overrun = {"rule": ["linear", "peak", "root-sum-square"][seed % 3], "price_per_kw": 1}
    day = day_of(**case.keys, tariff={"subscribed_kw": 900, "overrun": overrun})
    audit = audit_schedule(day, case.schedule)
    fit = check_fit(day)
    assert {conflict.kind for conflict in fit.conflicts} <= {"subscription"}
    assert fit.min_subscribed_kw <= audit.total_kw.max()
    assert overrun_floors(day, 0)[0].overrun_cost <= audit.bill.overrun_cost + 1e-6
    starts_s, ends_s = melt_windows(day, audit.total_kw)
    for supply in supply_groups(day, timing_of(day)):
        np.maximum.at(starts_s, supply.owner, np.floor(supply.narrowed()[1].release))
        np.minimum.at(ends_s, supply.owner, np.ceil(supply.narrowed()[1].deadline))
    for run in audit.runs:
        assert starts_s[run.job] <= run.melt_start_s and run.melt_end_s <= ends_s[run.job]


def test_a_supply_is_overloaded_off_the_metering_grid():
    # From 7 to 37, 1,200 kW give 600 kWh of the 700 needed, which take 35 min.
    jobs = [job("A", 350, 7, 37), job("B", 350, 7, 37), job("C", 100)]
    day = day_of(jobs, supplies=[SUPPLY | {"max_kw": 1200}])
    (conflict,) = check_fit(day).conflicts
    assert (conflict.kind, conflict.jobs, conflict.more_kw) == ("supply", ("A", "B"), 200)
    assert (f"{conflict.start:%H:%M}", f"{conflict.end:%H:%M}") == ("06:07", "06:37")
    assert (conflict.required_kwh, conflict.available_kwh) == pytest.approx((700, 600))
    assert "supply S (1,200 kW)" in conflict.message
    supplies = [supply_groups(day, timing_of(day, late_s))[0] for late_s in (299, 300)]
    assert [supply.narrowed()[0] for supply in supplies] == [False, True]


def test_jobs_that_may_go_elsewhere_count_against_both_sources():
    supplies = [{"id": "S", "furnaces": ["F1"], "max_kw": 500}]
    assert not check_fit(day_of([job(n, 500, 0, 60) for n in "ABC"], supplies=supplies)).conflicts
    fit = check_fit(day_of([job(n, 510, 0, 60) for n in "ABC"], supplies=supplies))
    (conflict,) = (conflict for conflict in fit.conflicts if conflict.kind == "supply")
    assert "supply S with furnace F2 (1,500 kW)" in conflict.message


@pytest.mark.parametrize(
    ("kind", "keys", "needed_min"),
    [
        # Ten minutes to load, then two melts of 30 in turn.
        ("max_melting", {"supplies": [SUPPLY | {"max_melting": 1}]}, 70),
        # The second loading starts at 10 + 15.
        ("equipment", {"equipment": [{"id": "crane", "for": "load", "return_min": 15}]}, 65),
    ],
)
def test_what_is_counted_is_refuted_up_to_the_least_time(kind, keys, needed_min):
    def conflicts(due):
        return check_fit(day_of([job(n, 500, 0, due, load_min=10) for n in "AB"], **keys)).conflicts

    assert [(c.kind, c.jobs) for c in conflicts(needed_min - 1)] == [(kind, ("A", "B"))]
    assert not conflicts(needed_min)


def test_a_job_that_may_not_be_unloaded_in_time_is_told_why():
    # A has room at 8 + 4 - 10 = 2 t drawn, at 60, and is due at 8 - 7 = 1 t, at 30.
    line = {"id": "L", "holder_t": 10, "min_t": 7, "start_t": 8, "draw_t_per_h": 2}
    jobs = [
        job("A", 100, tonnes=4, line="L"),
        job("B", 100, due=190, tonnes=1, line="L", tap_from=at(200)),
        job("C", 100, tonnes=1, line="L"),
    ]
    told = {c.jobs[0]: c.message for c in check_fit(day_of(jobs, lines=[line])).conflicts}
    assert "07:00, when the holder of L first has room" in told["A"]
    assert "09:20, because of its tap_from" in told["B"]
    assert "09:20, as B comes before it on L" in told["C"]


def test_a_melt_that_may_not_hold_ends_near_its_tap_from():
    # It ends from 190 on, and takes at most an hour at 500 kW.
    day = day_of([job("A", 500, tap_from=at(200), max_hold_min=10, min_kw=500)])
    assert melt_windows(day, NO_CAP)[0][0] == pytest.approx(130 * 60, abs=5)


def test_the_thriftiest_furnace_sets_the_energy():
    furnaces = [
        {"id": "F1", "min_kw": 0, "max_kw": 2000, "energy_factor": 0.8, "loss_kw": 200},
        {"id": "F2", "min_kw": 0, "max_kw": 2000, "energy_factor": 1.2},
    ]
    day = day_of([job("A", 1000, 0, 60)], furnaces=furnaces)
    assert check_fit(day).min_subscribed_kw == pytest.approx(800, abs=0.3)
