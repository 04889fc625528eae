"""The checker on the melt-shop rules. Times are minutes from 06:00."""

import numpy as np
import pytest

import foundry
from tests.checking.shop_days import heat, planted, scenario_of, schedule_of
from tests.checking.small_days import at

LOSSY = [{"id": "F1", "min_kw": 0, "max_kw": 1000, "loss_kw": 100, "hold_kw": 120}]
LINE = {"id": "L", "holder_t": 6, "min_t": 1, "start_t": 4, "draw_t_per_h": 2}


def broken(scenario, schedule):
    return {(v.rule, v.job) for v in foundry.check(scenario, schedule).violations}


def simple(name, furnace, start, kw=1000, minutes=60):
    end = start + minutes
    return heat(name, furnace, (start, start), [(start, end, kw)], (end, end))


def jobs(names, **keys):
    return [{"id": name, "energy_kwh": 1000, **keys} for name in names]


@pytest.mark.parametrize("seed", range(25))
def test_a_schedule_passes_at_its_own_limits_and_fails_just_below_each(seed):
    day = planted(seed)
    verdict = foundry.check(day.scenario, day.schedule)
    assert verdict.valid, verdict
    assert verdict.summary.late_jobs == 0
    (holder,) = verdict.audit.holders
    between = np.arange(len(day.level_t) - 1) + 0.5
    levels_t = np.interp(60 * between, holder.at_s, holder.level_t)
    assert levels_t == pytest.approx(day.level_t[:-1] - 1 / 60)
    for section, key, less, rule in [
        ("supplies", "max_kw", 1, "supply"),
        ("supplies", "max_melting", 1, "max-melting"),
        ("equipment", "count", 1, "equipment"),
        ("lines", "holder_t", 0.02, "holder"),
    ]:
        own = day.keys[section][0]
        if own[key] > (own["start_t"] if key == "holder_t" else 0) + less:
            tighter = scenario_of(**day.keys | {section: [own | {key: own[key] - less}]})
            assert {found for found, _ in broken(tighter, day.schedule)} == {rule}


@pytest.mark.parametrize(
    ("melt", "valid"),
    [
        ([(0, 60, 1000)], True),  # at full power nothing is added
        ([(0, 120, 550)], True),  # an hour longer: 1,000 + 100 kWh
        ([(0, 120, 500)], False),
        ([(0, 30, 1000), (30, 84, 0), (84, 120, 1000)], True),  # a pause is paid for
        ([(0, 66, 1000), (66, 120, 0)], False),  # the same total, but it had ended at 60
    ],
)
def test_a_melt_with_loss_ends_the_first_time_its_energy_is_in(melt, valid):
    schedule = schedule_of(heat("A", "F1", (0, 0), melt, (120, 120)))
    expected = set() if valid else {("energy", "A")}
    assert broken(scenario_of(jobs("A"), furnaces=LOSSY), schedule) == expected


def test_lost_energy_is_priced_when_it_is_lost():
    prices = [{"from": at(0), "value": 0.1}, {"from": at(60), "value": 0.3}]
    scenario = scenario_of(jobs("A"), furnaces=LOSSY, tariff={"energy_price": prices})
    schedule = schedule_of(heat("A", "F1", (0, 0), [(0, 120, 550)], (150, 150)))
    (loss,) = foundry.check(scenario, schedule).audit.losses
    assert (loss.slow_kwh, loss.slow_cost) == pytest.approx((100, 50 * 0.1 + 50 * 0.3))
    assert (loss.hold_kwh, loss.hold_cost) == pytest.approx((60, 18))


def test_holding_counts_on_a_supply_but_is_not_melting():
    furnaces = [{"id": f, "min_kw": 0, "max_kw": 1000, "hold_kw": 100} for f in ("F1", "F2")]
    supply = {"id": "S", "furnaces": ["F1", "F2"], "max_kw": 1050, "max_melting": 1}
    scenario = scenario_of(jobs("AB"), furnaces=furnaces, supplies=[supply])
    held = heat("A", "F1", (0, 0), [(0, 60, 1000)], (61, 61))
    (fault,) = foundry.check(scenario, schedule_of(held, simple("B", "F2", 60))).violations
    assert (fault.rule, fault.job, fault.amount) == ("supply", "B", 50)
    assert not broken(scenario, schedule_of(simple("A", "F1", 0), simple("B", "F2", 60)))


@pytest.mark.parametrize(("second_from", "valid"), [(30, True), (20, True), (31, False)])
def test_attendance_may_pass_from_one_shift_to_the_next(second_from, valid):
    operators = [
        {"id": "O1", "shifts": [{"from": at(0), "to": at(30)}]},
        {"id": "O2", "shifts": [{"from": at(second_from), "to": at(200)}]},
    ]
    scenario = scenario_of(jobs("A"), furnaces=[LOSSY[0] | {"attended": True}], operators=operators)
    entry = simple("A", "F1", 0)
    entry["load"]["operator"], entry["unload"]["operator"] = "O1", "O2"
    assert broken(scenario, schedule_of(entry)) == (set() if valid else {("attended", "A")})


def test_tap_from_and_a_lines_order():
    listed = jobs("AB", tonnes=1, line="L", tap_from=at(61))
    schedule = schedule_of(simple("A", "F1", 10), simple("B", "F2", 0))
    assert broken(scenario_of(listed, lines=[LINE]), schedule) == {
        ("tap-from", "B"),
        ("line-order", "B"),
    }


def test_a_late_job_stops_the_line_until_it_has_caught_up():
    # 3 t above min_t last until 90. A brings 2 t at 120, of which 1 t is owed, so B is due at 150.
    scenario = scenario_of(jobs("AB", tonnes=2, line="L"), end=200, lines=[LINE])
    audit = foundry.check(scenario, schedule_of(simple("A", "F1", 60), simple("B", "F2", 95))).audit
    assert audit.tardiness_s == {"A": 30 * 60, "B": 5 * 60}
    assert np.array(audit.holders[0].stood_still) / 60 == pytest.approx(
        np.array([(90, 120), (150, 155)])
    )


def test_changeovers_follow_each_furnaces_order():
    alloys = {"brass": {}, "copper": {"changeover_min": {"brass": 40}}}
    listed = jobs("A", alloy="copper") + jobs("B", alloy="brass")
    schedule = schedule_of(simple("A", "F1", 110), simple("B", "F1", 0))
    (change,) = foundry.check(scenario_of(listed, alloys=alloys), schedule).audit.changeovers
    assert (change.run.id, change.from_alloy, change.to_alloy) == ("A", "brass", "copper")
    assert (change.emptied_s, change.length_s) == (3600, 2400)


@pytest.mark.parametrize(
    ("now", "past", "faults"),
    [
        (30, set(), {"supply", "max-melting"}),
        (45, {"supply", "max-melting"}, {"supply"}),  # power can still be turned down
        (60, {"supply", "max-melting"}, set()),
    ],
)
def test_only_what_a_replan_can_change_is_a_fault(now, past, faults):
    supply = {"id": "S", "furnaces": ["F1", "F2"], "max_kw": 1500, "max_melting": 1}
    schedule = schedule_of(simple("A", "F1", 0), simple("B", "F2", 30), replanned_at=at(now))
    audit = foundry.check(scenario_of(jobs("AB"), supplies=[supply]), schedule).audit
    assert {found.rule for found in audit.deviations} == past
    assert {found.rule for found in audit.violations} == faults
