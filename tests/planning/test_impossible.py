"""A day with no schedule at all gets the few rules that clash."""

import pytest

import foundry
from foundry.planning.bounds import clashes
from tests.days import METHODS, furnace, job, scenario, span, steps

pytestmark = pytest.mark.usefixtures("compiled")
BYSTANDERS = [job(f"X{number}", 300, max_hold_min=20) for number in range(4)]


def refusal(day, method="auto"):
    with pytest.raises(foundry.ImpossibleError) as raised:
        foundry.plan(day, method=method)
    return str(raised.value)


@pytest.mark.parametrize("method", METHODS)
def test_a_pin_in_downtime(method):
    down = furnace(unavailable=[span("2026-03-03 07:30", "08:00")])
    message = refusal(
        scenario([job("A", pin={"start": "07:00"}), *BYSTANDERS], furnaces=[down]), method
    )
    assert "A is pinned to 07:00" in message
    assert "F1 is unavailable 07:30 to 08:00" in message
    assert "X" not in message


def test_two_breaks_that_do_not_fit_together():
    breaks = [span("07:00", "07:45", minutes=30)] * 2 + [span("09:00", "10:00", minutes=15)]
    message = refusal(scenario(BYSTANDERS, operators=[{"id": "O1", "breaks": breaks}]))
    assert message.count("O1 takes a break of 30 min") == 2
    assert "15 min" not in message


def test_pins_against_after():
    jobs = [job("A", pin={"start": "08:00"}), job("B", after=["A"], pin={"start": "06:00"})]
    message = refusal(scenario(jobs + BYSTANDERS))
    assert "B comes after A" in message
    assert "B is pinned" in message


def test_a_task_longer_than_any_shift():
    operators = [{"id": "O1", "shifts": [span("06:00", "06:20")]}]
    assert "O1 is off shift" in refusal(scenario([job("A", load_min=30)], operators=operators))


def test_a_base_load_above_the_limit():
    site = {"limit_kw": 900, "base_load_kw": steps(("06:00", 100), ("08:00", 950))}
    assert "at 08:00 the base load alone is 950 kW" in refusal(scenario([job("A")], site=site))


def test_a_limit_below_min_kw():
    assert "A melts at 500 kW or more" in refusal(scenario([job("A")], site={"limit_kw": 400}))


def test_a_short_melt_may_straddle_two_intervals_under_such_a_limit():
    # 200 kWh take 24 min at 500 kW: 12 in each interval is a mean of 400 kW.
    assert foundry.plan(scenario([job("A", 200)], site={"limit_kw": 400})).summary.peak_kw <= 400


def test_a_furnace_that_is_down_for_weeks_makes_a_late_plan():
    down = furnace(unavailable=[span("2026-03-03 06:00", "2026-03-23 06:00")])
    summary = foundry.plan(scenario([job("A", due="07:00")], furnaces=[down]), rounds=1).summary
    assert summary.max_tardiness_min == 20 * 24 * 60


@pytest.mark.parametrize(
    ("jobs", "keys", "named"),
    [
        (
            [job(name, load_min=10, pin={"start": "07:00"}) for name in "AB"],
            {"equipment": [{"id": "crane", "for": ["load"]}]},
            ["A is pinned", "B is pinned", "1 of crane"],
        ),
        (
            [
                job("A", furnaces=["F1"], tap_from="09:00"),
                job("B", furnaces=["F1"], after=["A"], pin={"start": "08:00"}),
            ],
            {},
            ["A is tapped from 09:00", "B is pinned"],
        ),
        (
            [job("A", tonnes=4, line="L"), job("B", after=["A"], pin={"start": "07:15"})],
            {"lines": [{"id": "L", "holder_t": 5, "start_t": 4, "draw_t_per_h": 2}]},
            ["the holder of L has room for A from 07:30", "B comes after A"],
        ),
        (
            [job("A", furnaces=["F1"])],
            {
                "furnaces": [furnace(attended=True), furnace("F2")],
                "operators": [{"id": "O1", "shifts": [span("06:00", "06:30")]}],
            },
            ["F1 is attended"],
        ),
        (
            [job("A"), job("B"), job("C", after=["A", "B"], pin={"start": "07:30"})],
            {"supplies": [{"id": "S", "furnaces": ["F1", "F2"], "max_kw": 2000, "max_melting": 1}]},
            ["max_melting", "C is pinned"],
        ),
        (
            [
                job("A", min_kw=900),
                job("B", min_kw=900),
                job("C", after=["A", "B"], pin={"start": "07:30"}),
            ],
            {"supplies": [{"id": "S", "furnaces": ["F1", "F2"], "max_kw": 1500}]},
            ["supply S gives at most 1500 kW"],
        ),
    ],
)
def test_melt_shop_rules_that_clash_are_named(jobs, keys, named):
    message = refusal(scenario(jobs, **{"furnaces": [furnace(), furnace("F2")]} | keys))
    assert [text for text in named if text not in message] == []


def test_a_clash_of_pins_in_a_long_day_is_found_in_small_models_and_the_pins_lead(monkeypatch):
    crowd = [job(f"X{number}", 100) for number in range(40)]
    jobs = [job("A", release="08:00"), *crowd, job("B", after=["A"], pin={"start": "08:30"})]
    sizes, decide = [], clashes._is_impossible

    def counting(problem, *rest, **options):
        sizes.append(len(problem.jobs))
        return decide(problem, *rest, **options)

    monkeypatch.setattr(clashes, "_is_impossible", counting)
    message = refusal(scenario(jobs))
    assert message.splitlines()[1] == "  - B is pinned to 08:30" and "X" not in message
    assert [size for size in sizes if size > 2] == [42]
