import json
import random

import numpy as np
import pytest

from foundry.checking.fit import check_fit
from foundry.model.errors import InputError
from tests.checking.small_days import LINEAR, at, audit_of, day_of, job, melt_windows, planted

# 2,400 kWh are due in two hours, in which 1,000 kW deliver 2,000.
CROWDED = [job("A", 1200, due=120), job("B", 1100, due=120), job("C", 100, due=120)]
DEMAND = {"rule": "peak", "price_per_kw": 10}


def only_conflict(day):
    (conflict,) = check_fit(day).conflicts
    return conflict


def span(conflict):
    return f"{conflict.start:%H:%M}-{conflict.end:%H:%M}"


def moves(conflict):
    return [(move.job, move.minutes) for move in conflict.due_moves]


def test_an_overload_names_its_window_its_fewest_jobs_and_its_remedies():
    fit = check_fit(day_of(CROWDED))
    (conflict,) = fit.conflicts
    assert (fit.verdict, fit.min_subscribed_kw) == ("impossible", 1200)
    assert (conflict.kind, span(conflict), conflict.jobs) == (
        "subscription",
        "06:00-08:00",
        ("A", "B"),
    )
    assert (conflict.required_kwh, conflict.available_kwh, conflict.more_kw) == (2300, 2000, 200)
    assert moves(conflict) == [("A", 24)]  # 400 kWh at 1,000 kW
    assert "200 kW more, or move the due date of A by 24 min (to 08:24)" in str(conflict)


def test_the_result_as_json_and_as_a_table():
    fit = check_fit(day_of(CROWDED))
    (conflict,) = json.loads(json.dumps(fit.to_dict(), allow_nan=False))["conflicts"]
    assert (conflict["start"], conflict["jobs"]) == ("2026-03-03T06:00:00+00:00", ["A", "B"])
    assert fit.to_frame().required_kwh.tolist() == [2300]
    assert check_fit(day_of([])).to_frame().empty


def test_not_refuted_promises_nothing():
    fit = check_fit(day_of(CROWDED, 1200))
    assert fit.verdict == "not-refuted"
    assert "no promise" in str(fit)
    assert "feasible" not in str(fit)


def test_only_the_meters_means_are_capped():
    # 1,000 kW for six minutes is a mean of 400 kW.
    fit = check_fit(day_of([job("A", 100, 3, 9)], 400))
    assert (fit.verdict, fit.min_subscribed_kw) == ("not-refuted", 400)


def test_loading_and_unloading_are_not_melting_time():
    day = day_of([job("A", 500, due=90, load_min=15, unload_min=15)], 450)
    assert (span(only_conflict(day)), check_fit(day).min_subscribed_kw) == ("06:15-07:15", 500)


def test_a_job_whose_own_window_is_too_short():
    conflict = only_conflict(
        day_of([job("A", 1000), job("B", 500, due=90, load_min=10, after=["A"])], 5000)
    )
    assert (conflict.kind, conflict.jobs, moves(conflict)) == ("window", ("B",), [("B", 10)])
    assert "Waiting for A until at least 07:00" in str(conflict)


def test_a_remedy_also_moves_the_jobs_that_come_after():
    # B leaves A one hour, and at 800 kW it needs a quarter more. A's own due date is far enough.
    conflict = only_conflict(day_of([job("A", 1000), job("B", 100, due=66, after=["A"])], 800))
    assert [name for name, _ in moves(conflict)] == ["B"]
    due = 66 + moves(conflict)[0][1]
    assert not check_fit(
        day_of([job("A", 1000), job("B", 100, due=due, after=["A"])], 800)
    ).conflicts


def test_a_base_load_above_the_cap():
    base = [
        {"from": at(0), "value": 0},
        {"from": at(60), "value": 1300},
        {"from": at(90), "value": 0},
    ]
    day = day_of([job("A", 100)], site={"base_load_kw": base})
    conflict = only_conflict(day)
    assert (span(conflict), conflict.jobs, conflict.more_kw) == ("07:00-07:30", (), 300)
    assert check_fit(day).min_subscribed_kw == 1300


def test_a_limit_is_told_apart_from_the_subscription():
    assert only_conflict(day_of(CROWDED, 5000, site={"limit_kw": 1000})).kind == "limit"


def test_a_limit_and_a_subscription_that_refute_only_together():
    limit = [{"from": at(0), "value": 800}, {"from": at(60), "value": 5000}]
    conflict = only_conflict(day_of(CROWDED, 1300, site={"limit_kw": limit}))
    assert conflict.available_kwh == 800 + 1300


def test_a_least_power_above_the_headroom_is_refuted_by_adjustments():
    # No single interval is overloaded, but the melt fills a quarter-hour wherever it goes.
    day = day_of([job("A", 600), job("B", 10)], 300)
    conflict = only_conflict(day)
    assert (conflict.jobs, conflict.more_kw, moves(conflict)) == (("A",), 100, [])
    assert conflict.required_kwh > conflict.available_kwh
    assert 399 < check_fit(day).min_subscribed_kw <= 400


def test_furnace_time():
    jobs = [job(name, 500, due=90, load_min=10, furnaces=["F1"]) for name in "AB"]
    down = {"unavailable": [{"from": at(40), "to": at(60)}]}
    conflict = only_conflict(day_of([*jobs, job("C", 100)], 5000, furnaces=[down, {}]))
    assert (conflict.kind, conflict.jobs) == ("furnace", ("A", "B"))
    assert (conflict.required_min, conflict.available_min) == (80, 70)
    assert moves(conflict) == [("A", 10)]


def test_operator_time_counts_shifts_and_breaks():
    jobs = [job(name, 100, load_min=20, unload_min=20) for name in "AB"]
    operator = {"id": "O1", "shifts": [{"from": at(0), "to": at(100)}]}
    assert not check_fit(day_of(jobs, operators=[operator])).conflicts
    operator["breaks"] = [{"from": at(0), "to": at(100), "minutes": 30}]
    conflict = only_conflict(day_of(jobs, operators=[operator]))
    assert (conflict.kind, conflict.required_min, conflict.available_min) == ("operator", 110, 100)


@pytest.mark.parametrize(
    ("subscribed_kw", "overrun", "verdict"),
    [
        (0, DEMAND, "not-refuted"),  # every kW is billed: there is nothing to stay under
        (0, DEMAND | {"so_far_kw": 1100}, "impossible"),
        (1000, DEMAND | {"so_far_kw": 200}, "not-refuted"),
        (1000, LINEAR | {"so_far_kw": 200}, "impossible"),
        (1000, LINEAR | {"when": [{"from": "07:00", "to": "12:00"}]}, "not-refuted"),
        (5000, [LINEAR, LINEAR | {"subscribed_kw": 1000}], "impossible"),
        (1200, [LINEAR, DEMAND | {"subscribed_kw": 0}], "not-refuted"),
        (1000, [], "impossible"),
    ],
)
def test_what_counts_as_an_overrun(subscribed_kw, overrun, verdict):
    assert check_fit(day_of(CROWDED, subscribed_kw, overrun)).verdict == verdict


def test_a_demand_charge_is_told_its_least_peak():
    assert "peaks at 1,200 kW or more" in " ".join(
        str(check_fit(day_of(CROWDED, 0, DEMAND))).split()
    )


def test_alpha_reports_what_it_skipped():
    full, filtered, blind = (check_fit(day_of(CROWDED), alpha) for alpha in (0, 0.9, 1.3))
    assert (full.intervals_skipped, filtered.conflicts) == (0, full.conflicts)
    assert (blind.verdict, blind.intervals_checked) == ("not-refuted", 0)
    assert blind.intervals_skipped == full.intervals_checked
    assert "skipped" in str(blind)
    with pytest.raises(InputError):
        check_fit(day_of(CROWDED), float("nan"))


def test_melt_windows_keep_a_job_out_of_a_full_hour():
    day = day_of([job("A", 1000, due=60), job("B", 1000, due=180)])
    cap_kw = np.full(len(day.base_kw), 1000.0)
    starts_s, ends_s = melt_windows(day, cap_kw)
    assert (starts_s.tolist(), ends_s.tolist()) == ([0, 3599], [3600, 10800])
    assert melt_windows(day, cap_kw * np.inf)[0].tolist() == [0, 0]
    assert melt_windows(day, cap_kw * 0.8) is None
    assert melt_windows(day, cap_kw * 0.8, late_s=900) is not None


def test_a_real_schedule_is_never_refuted_or_cut_off():
    rng, narrowed = random.Random(5), 0
    for _ in range(60):
        jobs, melts = planted(rng)
        audit = audit_of(day_of(jobs, furnaces=5, min_kw=700), melts)
        peak_kw = audit.total_kw.max()
        day = day_of(jobs, peak_kw, furnaces=5, min_kw=700)
        fit = check_fit(day)
        assert audit.valid
        assert fit.verdict == "not-refuted"
        assert fit.min_subscribed_kw <= peak_kw + 1e-3
        starts_s, ends_s = melt_windows(day, audit.total_kw)  # the tightest cap that it keeps
        for run, heat, start_s, end_s in zip(audit.runs, day.jobs, starts_s, ends_s, strict=True):
            assert start_s <= run.melt_start_s < run.melt_end_s <= end_s
            narrowed += start_s > heat.release_s
    assert narrowed > 50


def test_the_floor_and_the_remedies_are_where_the_verdict_turns():
    rng, lifted = random.Random(6), 0
    for _ in range(25):
        jobs, _ = planted(rng)

        def fit(kw, jobs=jobs):
            return check_fit(day_of(jobs, kw, furnaces=5, min_kw=700))

        floor_kw = fit(1).min_subscribed_kw
        assert not fit(floor_kw + 0.3).conflicts
        first, *others = fit(floor_kw - 30).conflicts
        assert first.required_kwh > first.available_kwh
        assert first.more_kw <= 31
        assert fit(floor_kw - 30, [j for j in jobs if j["id"] in first.jobs]).conflicts
        dues = {move.job: move.due.isoformat() for move in first.due_moves if move.job}
        if dues and not others:
            later = [j | {"due": dues.get(j["id"], j["due"])} for j in jobs]
            lifted += not fit(floor_kw - 30, later).conflicts
    assert lifted >= 10
