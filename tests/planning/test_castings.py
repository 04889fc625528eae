"""From casting orders to heats: days worked out on paper, the checker, and replans."""

import csv
import io

import pytest

import foundry
from foundry.examples.castings import casting_days
from foundry.model.errors import InputError
from foundry.model.resolving.resolve import resolve
from foundry.report.plan.outputs import plan_files
from tests.days import METHODS, at, by_id, data, furnace, job, span, steps, tariff

pytestmark = pytest.mark.usefixtures("compiled")

ALLOYS = {"grey": {"kwh_per_t": 500}, "white": {"kwh_per_t": 500}}
LINE = {"id": "L", "holder_t": 3, "min_t": 0.5, "start_t": 1, "alloy": "grey"}


def order(name, pieces, mould_kg=100, alloy="grey", **keys):
    return {"id": name, "alloy": alloy, "pieces": pieces, "mould_kg": mould_kg} | keys


def castings(orders, jobs=(), **keys):
    """One furnace melts its 2 t in an hour, for 100."""
    plant = {"furnaces": [furnace(capacity_t=2)], "alloys": ALLOYS, "tariff": tariff(9000)}
    return foundry.Scenario.model_validate(data(list(jobs), **plant | keys, orders=orders))


def line_day(**keys):
    """2 t of grey from 07:00 to 09:00, a stop, and 1 t of white from 09:30 to 10:30."""
    line = LINE | {"runs": span("07:00", "12:00"), "alloy_change_min": 30}
    on_line = {"line": "L", "moulds_per_h": 10}
    orders = [order("G", 20, **on_line), order("W", 10, alloy="white", **on_line)]
    return castings(orders, end="12:00", lines=[line], **keys)


def pours(plan):
    return sorted(sorted((p.order, p.moulds) for p in heat.pours) for heat in plan.schedule.jobs)


def edited(schedule, name, **keys):
    document = schedule.model_dump()
    for heat in document["jobs"]:
        heat |= keys if heat["id"] == name else {}
    return foundry.Schedule.model_validate(document)


def test_moulds_allow_for_cavities_and_scrap():
    orders = [order("A", 400, 62, per_mould=4, scrap_percent=4), order("B", 96, scrap_percent=4)]
    assert [each.moulds for each in resolve(castings(orders)).castings.orders] == [105, 100]


@pytest.mark.parametrize("method", METHODS)
def test_orders_are_split_and_merged_into_the_fewest_heats(method):
    # 4 t of grey fill two heats exactly, and white takes one of its own.
    orders = [order("A", 25), order("B", 15), order("C", 5, alloy="white")]
    plan = foundry.plan(castings(orders), method=method)
    summary = plan.summary
    assert (summary.heats, summary.total_cost, summary.status) == (3, 225, "optimal")
    assert sorted(heat.tonnes for heat in plan.schedule.jobs) == [0.5, 2, 2]


def test_a_heat_is_split_to_reach_cheap_hours():
    # Together they must melt from 07:00 to 09:00, at 0.4. Apart, each has a cheap hour.
    orders = [order("A", 10, due="09:00"), order("B", 10, release="07:00")]
    prices = steps(("06:00", 0.1), ("07:00", 0.4), ("09:00", 0.1))
    plan = foundry.plan(castings(orders, tariff=tariff(9000, prices)))
    assert (pours(plan), plan.summary.total_cost) == ([[("A", 10)], [("B", 10)]], 100)


def test_a_heat_is_split_to_be_on_time():
    # A full heat would take until 07:00.
    plan = foundry.plan(castings([order("A", 10, due="06:30"), order("B", 10)]))
    assert (plan.summary.heats, plan.summary.max_tardiness_min) == (2, 0)


def test_a_small_order_takes_the_furnace_that_pigs_least():
    furnaces = [furnace(capacity_t=6, min_charge_t=3), furnace("F2", capacity_t=2, min_charge_t=1)]
    heats = {"melt_loss_percent": 10, "load_min": 2, "load_min_per_t": 3}
    plan = foundry.plan(castings([order("A", 5)], furnaces=furnaces, heats=heats))
    (heat,) = plan.schedule.jobs
    assert (heat.furnace, heat.tonnes, plan.summary.pigged_t) == ("F2", 1, 0.45)
    assert (heat.load.end - heat.load.start).seconds == 300
    # The bound for any grouping counts the moulds and their loss, but not what is pigged.
    assert (plan.summary.lower_bound, plan.summary.lower_bound_as_grouped) == (27.5, 50)
    assert plan.summary.status == "feasible"


def test_a_line_gets_its_draw_its_alloy_change_and_its_heats_from_its_orders():
    plan = foundry.plan(line_day())
    grey, white = plan.schedule.jobs
    # Grey needs 2 t and min_t, less start_t. White needs 1 t and min_t, as the holder is emptied.
    assert [(heat.alloy, heat.tonnes) for heat in (grey, white)] == [("grey", 1.5), ("white", 1.5)]
    assert at(grey.unload.end) <= "07:30"
    assert "09:00" <= at(white.unload.end) <= "09:30"
    assert (plan.summary.total_cost, plan.summary.pigged_t) == (150, 0.5)
    assert (plan.summary.standstill_min, plan.summary.max_tardiness_min) == (0, 0)
    files = plan_files(plan.facts)
    assert "G, moulds 6 to 20" in files["dispatch.html"]
    rows = list(csv.DictReader(io.StringIO(files["orders-poured.csv"].lstrip("\ufeff"))))
    times = [(row["pour_start"][11:16], row["pour_end"][11:16]) for row in rows]
    assert times == [("07:00", "09:00"), ("09:30", "10:30")]
    assert float(rows[1]["energy_per_piece"]) == 7.5


def test_an_empty_holder_needs_nothing_until_its_line_starts():
    line = LINE | {"start_t": 0, "runs": span("08:00", "10:00")}
    day = resolve(castings([order("G", 10, line="L", moulds_per_h=10)], lines=[line]))
    assert [day.clock(heat.due_s) for heat in day.jobs] == ["08:00"]


def test_the_checker_keeps_a_new_alloy_out_until_the_holder_is_emptied():
    schedule = foundry.plan(line_day()).schedule
    hour = {"start": "2026-03-03T07:45:00+01:00", "end": "2026-03-03T08:30:00+01:00"}
    tasks = {
        key: dict.fromkeys(hour, hour[end]) for key, end in (("load", "start"), ("unload", "end"))
    }
    early = edited(schedule, "L-02", melt=[hour | {"kw": 1000}], **tasks)
    assert "holder-alloy" in {found.rule for found in foundry.check(line_day(), early).violations}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"pours": [{"order": "A", "moulds": 9}]}, "A needs 10 moulds, and its heats pour 9"),
        ({"pours": [{"order": "A", "moulds": 11}]}, "has 1 t, but its moulds need 1.1 t"),
        ({"pours": [{"order": "C", "moulds": 5}]}, "is grey, but C is white"),
        ({"pours": [{"order": "X", "moulds": 1}]}, "pours X, which is not an order"),
        ({"tonnes": 2.5}, "the capacity_t of F1 is 2"),
        ({"pours": None}, "is not a job of the scenario"),
    ],
)
def test_the_checker_holds_the_pours_to_the_orders(keys, words):
    day = castings([order("A", 10), order("C", 5, alloy="white")])
    schedule = foundry.plan(day).schedule
    assert foundry.check(day, schedule).valid
    assert words in str(foundry.check(day, edited(schedule, "grey-01", **keys)))


@pytest.mark.parametrize(
    ("day", "words"),
    [
        (castings([order("Bed", 1, 2500)]), "no furnace can fill a mould of Bed"),
        (castings([order("Dust", 1, 1e-9)]), "a mould of Dust weighs under 10 g"),
        (castings([order("A", 1, line="L")], lines=[LINE]), "A is poured on L"),
        (
            castings([], [job("J", alloy="white", tonnes=1, line="L")], lines=[LINE]),
            "J is white, but the holder of L has grey",
        ),
    ],
)
def test_what_cannot_be_poured_is_refused_by_name(day, words):
    with pytest.raises(InputError, match=words):
        resolve(day)


def test_mixed_alloys_in_a_holder_with_none_stated_get_a_warning():
    jobs = [job(alloy, alloy=alloy, tonnes=1, line="L") for alloy in ALLOYS]
    line = LINE | {"alloy": None, "draw_t_per_h": 1}
    assert "gets grey and white" in resolve(castings([], jobs, lines=[line])).warnings[0]


def test_only_what_no_grouping_avoids_is_called_impossible():
    # One full heat would be late, but two are not. 3 t in an hour are beyond the furnace.
    assert not foundry.check(castings([order("A", 10, due="06:30"), order("B", 10)])).conflicts
    assert foundry.check(castings([order("A", 30, due="07:00")])).conflicts


def test_a_replan_regroups_only_what_has_not_been_loaded():
    orders = [order("A", 20, due="07:00"), order("B", 10, release="08:00")]
    schedule = foundry.plan(castings(orders)).schedule
    more = castings([*orders, order("Rush", 10)])
    plan = foundry.replan(more, schedule, "06:30")
    assert pours(plan) == [[("A", 20)], [("B", 10), ("Rush", 10)]]
    assert [(change.job, change.kind) for change in plan.facts.changes] == [
        ("grey-02", "regrouped")
    ]
    assert foundry.check(more, plan.schedule).valid
    fewer = castings(orders, cancelled=["A", "B"])
    plan = foundry.replan(fewer, schedule, "06:30")
    assert pours(plan) == [[("A", 20)]]
    assert foundry.check(fewer, plan.schedule).valid


def test_the_moulds_of_a_cancelled_heat_go_to_another():
    orders = [order("A", 10, release="08:00")]
    day = castings(orders, cancelled=["grey-01"])
    plan = foundry.replan(day, foundry.plan(castings(orders)).schedule, "07:00")
    assert ([*by_id(plan)], pours(plan)) == (["grey-02"], [[("A", 10)]])


def test_a_replan_refuses_to_forget_an_alloy_that_its_line_has_had():
    day = line_day().model_dump() | {"cancelled": ["G"]}
    day["lines"][0]["alloy"] = None
    with pytest.raises(InputError, match="L-01 has been loaded with grey"):
        foundry.replan(
            foundry.Scenario.model_validate(day), foundry.plan(line_day()).schedule, "08:00"
        )


def test_a_low_level_in_the_holder_makes_another_heat():
    schedule = foundry.plan(line_day()).schedule
    # At 08:00 the holder should have 1.5 t.
    day = line_day(actuals=[{"line": "L", "level_t": 1, "at": "08:00"}])
    plan = foundry.replan(day, schedule, "08:00")
    grey_t = [heat.tonnes for heat in by_id(plan).values() if heat.alloy == "grey"]
    assert sorted(grey_t) == [0.5, 1.5]
    assert foundry.check(day, plan.schedule).valid


def test_the_next_day_has_the_holders_last_alloy():
    horizon = {"start": "2026-03-03 12:00", "end": "18:00", "timezone": "Europe/Paris"}
    orders = [order("W2", 10, alloy="white", line="L", moulds_per_h=10, release="14:00")]
    day = castings(orders, horizon=horizon, lines=[LINE])
    plan = foundry.plan(day, after=foundry.plan(line_day()).schedule)
    assert ([heat.tonnes for heat in plan.schedule.jobs], plan.summary.pigged_t) == ([1], 0)


def test_a_planted_day_is_on_time_in_no_more_heats():
    days = casting_days(0)
    day = foundry.Scenario.model_validate(days.orders)
    plan = foundry.plan(day, rounds=1)
    assert plan.summary.max_tardiness_min == 0
    assert plan.summary.heats <= len(days.heats["jobs"])
    assert foundry.check(day, plan.schedule).valid
