"""Plans made by hand, so that the outputs are tested without the planner."""

from dataclasses import replace

from foundry.checking.schedule import audit_schedule
from foundry.model.progress import Change, Iteration
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import Scenario
from foundry.model.schedule import Schedule
from foundry.report.facts import PlanFacts

NASTY = (
    "=1+1",
    "<script>window.hacked=1</script>",
    '"><img src=x onerror="window.hacked=1">',
    "@SUM(A1)",
    "<r>a&b</r>",
    "{{ 7*7 }}",
    "007",
    "Gießerei, 炉",
)


def day_of(**keys):
    scenario = {
        "name": "Test day",
        "horizon": {"start": "2026-03-03 06:00", "end": "12:00", "timezone": "Europe/Paris"},
        "furnaces": [{"id": "F1", "min_kw": 100, "max_kw": 1000, "hold_kw": 100}],
        "tariff": {"energy_price": 0.1},
        "jobs": [],
    }
    return resolve(Scenario.model_validate(scenario | keys))


def heat(day, job, furnace, load, melt, unload, operator=None):
    """Times are minutes from the day's second 0; `melt` holds (from, to, kW)."""

    def stretch(start, end):
        return {"start": day.moment(start * 60), "end": day.moment(end * 60)}

    return {
        "id": job,
        "furnace": furnace,
        "load": stretch(*load) | {"operator": operator},
        "melt": [stretch(start, end) | {"kw": kw} for start, end, kw in melt],
        "unload": stretch(*unload) | {"operator": operator},
    }


def facts_of(day, heats, **schedule_keys):
    schedule = Schedule.model_validate({"scenario": day.name, "jobs": heats, **schedule_keys})
    audit = audit_schedule(day, schedule)
    assert audit.violations == (), audit.violations
    summary = audit.figures.model_copy(update={"status": "feasible"})
    return PlanFacts(day, schedule, audit, summary, method="auto")


def with_summary(facts, **figures):
    return replace(facts, summary=facts.summary.model_copy(update=figures))


def morning(names=("A", "B", "C"), furnaces=("F1", "F2"), operator="Ann", name="Morning"):
    """Six hours from 06:00 with 200 kW of base load, 1,500 kW subscribed and 0.10 a kWh.

    A melts at 1,000 kW from 06:15 to 07:15, and B at 800 kW from 06:45 to 07:45, so the site is
    500 kW over for two intervals: 500.00 at 0.50 a kW. C waits for F1 to change alloy, holds for
    15 minutes at 100 kW, and is 30 minutes late. Energy is 1,200 + 1,000 + 800 + 625 kWh: 362.50.
    """
    (a, b, c), (one, two) = names, furnaces
    task = {"load_min": 15, "unload_min": 15}
    day = day_of(
        name=name,
        furnaces=[
            {"id": one, "min_kw": 100, "max_kw": 1000, "hold_kw": 100},
            {"id": two, "min_kw": 100, "max_kw": 1000}
            | {"unavailable": [{"from": "10:00", "to": "11:00"}]},
        ],
        operators=[
            {"id": operator, "shifts": [{"from": "06:00", "to": "11:00"}]}
            | {"breaks": [{"from": "08:00", "to": "10:00", "minutes": 30}]}
        ],
        alloys={"brass": {}, "copper": {"changeover_min": {"brass": 30}}},
        site={"base_load_kw": 200, "limit_kw": 2400},
        tariff={"subscribed_kw": 1500, "energy_price": 0.1}
        | {"overrun": {"rule": "linear", "price_per_kw": 0.5}},
        jobs=[
            {"id": a, "energy_kwh": 1000, "alloy": "brass", "tonnes": 4, **task},
            {"id": b, "energy_kwh": 800, "alloy": "brass", "tonnes": 2, **task},
            {"id": c, "energy_kwh": 600, "alloy": "copper", "due": "09:15", **task},
        ],
    )
    steps = [(135, 150, 900), (150, 165, 900), (165, 195, 300)]
    heats = [
        heat(day, a, one, (0, 15), [(15, 75, 1000)], (75, 90), operator),
        heat(day, b, two, (15, 30), [(45, 105, 800)], (105, 120), operator),
        heat(day, c, one, (120, 135), steps, (210, 225), operator),
    ]
    pause = {"operator": operator, "start": day.moment(150 * 60), "end": day.moment(180 * 60)}
    iterations = (
        Iteration("1: sequence", 30, None, None, None, 0.12),
        Iteration("2: energy", 30, 1000, 15, 862.5, 1.5),
    )
    return replace(facts_of(day, heats, breaks=[pause]), iterations=iterations)


def nasty():
    """The morning, with text that a browser or a spreadsheet might run wherever text can go."""
    facts = morning(NASTY[:3], NASTY[3:5], NASTY[5], f"</title>{NASTY[1]}")
    changes = tuple(Change(text, "moved", text) for text in NASTY)
    return replace(facts, notes=NASTY, late_reasons=NASTY, overrun_reasons=NASTY, changes=changes)


def replanned():
    """At 07:00, after A was cut short at 06:30 with 500 kWh in; it is melted again on F2."""
    furnace = {"min_kw": 100, "max_kw": 1000}
    day = day_of(
        furnaces=[
            {"id": "F1", "unavailable": [{"from": "06:30", "to": "12:00"}], **furnace},
            {"id": "F2", **furnace},
        ],
        jobs=[{"id": "A", "energy_kwh": 1000, "tonnes": 2}],
    )
    cut = heat(day, "A", "F1", (0, 0), [(0, 30, 1000)], (30, 30))
    cut["stopped"] = cut.pop("unload")["start"]
    again = heat(day, "A", "F2", (60, 60), [(60, 120, 1000)], (120, 120))
    facts = facts_of(day, [again], stopped=[cut], replanned_at=day.moment(3600))
    return replace(facts, changes=(Change("A", "restarted", "on F2 at 07:00"),), previous_cost=100)


def back_to_back(start, end, furnaces, heats_each, every_min=120, **keys):
    """Each furnace melts for 90 minutes in every `every_min`, a little after the one before."""
    task = {"energy_kwh": 1250, "tonnes": 2.2, "load_min": 10, "unload_min": 10}
    places = [(f, k) for k in range(heats_each) for f in range(furnaces)]
    day = day_of(
        horizon={"start": start, "end": end, "timezone": "Europe/Paris"},
        furnaces=[{"id": f"F{f + 1}", "min_kw": 100, "max_kw": 1200} for f in range(furnaces)],
        jobs=[{"id": f"H{number:03}", **task} for number in range(len(places))],
        **keys,
    )
    heats = []
    for job, (f, k) in zip(day.jobs, places, strict=True):
        t, who = k * every_min + 10 * f, next((worker.id for worker in day.operators), None)
        melt = [(t + 10, t + 70, 1000), (t + 70, t + 100, 500)]
        heats.append(heat(day, job.id, f"F{f + 1}", (t, t + 10), melt, (t + 100, t + 110), who))
    return facts_of(day, heats)


def week():
    """360 jobs on 12 furnaces, with prices below zero at midday."""
    prices = [{"from": "06:00", "value": 0.12}, {"from": "12:00", "value": -0.03}]
    tariff = {"subscribed_kw": 9000, "overrun": {"rule": "root-sum-square", "price_per_kw": 1.3}}
    tariff["energy_price"] = [*prices, {"from": "15:00", "value": 0.09}]
    site = {"base_load_kw": 600}
    return back_to_back(
        "2026-03-02 06:00", "2026-03-09 06:00", 12, 30, 330, tariff=tariff, site=site
    )


def long_night():
    return back_to_back("2026-10-24 06:00", "2026-10-25 06:00", 2, 12)


def busy_operator():
    """48 tasks for one person."""
    return back_to_back("2026-03-03 06:00", "2026-03-04 06:00", 2, 12, operators=[{"id": "O1"}])


def short_night():
    return back_to_back("2026-03-28 06:00", "2026-03-29 06:00", 2, 11)


def demand_charge():
    """Nothing is subscribed, and the last heat runs past the horizon's end."""
    tariff = {"energy_price": 0.1, "overrun": {"rule": "peak", "price_per_kw": 2, "so_far_kw": 900}}
    return back_to_back("2026-03-31 20:00", "2026-04-01 01:00", 2, 3, tariff=tariff)


def idle():
    return facts_of(day_of(tariff={}), [])


def shop(line="Moulding", supply="Twin", ladle="Ladle"):
    """Twins on 1,200 kW feed a line that draws 2 t/h from 07:00 to 11:00. Ann is there until 11:00.

    A takes its 900 kWh at full power, and holds for 15 minutes until it may be tapped: 25 kWh.
    B gets the 200 kW that A leaves for 54 minutes, and needs 48 minutes more at full power, so it
    loses 80 kWh in 48 minutes of slow melting. It holds for 8 minutes, until the ladle is back.
    The holder is down to 1 t at 07:30, ten minutes before A arrives.
    """
    twin = {"min_kw": 200, "max_kw": 1000, "hold_kw": 100, "loss_kw": 100, "attended": True}
    task = {"energy_kwh": 900, "tonnes": 4, "load_min": 10, "unload_min": 21, "line": line}
    draw = [{"from": "07:00", "value": 2}, {"from": "11:00", "value": 0}]
    day = day_of(
        furnaces=[{"id": "F1", **twin}, {"id": "F2", **twin}],
        operators=[
            {"id": "Ann", "shifts": [{"from": "06:00", "to": "11:00"}]},
            {"id": "Bo"} | {"shifts": [{"from": "06:00", "to": "07:00"}]},
        ],
        supplies=[{"id": supply, "furnaces": ["F1", "F2"], "max_kw": 1200}],
        equipment=[
            {"id": ladle, "for": ["unload"], "return_min": 20},
            {"id": "Crane", "for": ["load"], "count": 3},
        ],
        lines=[{"id": line, "holder_t": 10, "min_t": 1, "start_t": 2, "draw_t_per_h": draw}],
        jobs=[{"id": "A", "tap_from": "07:19", **task}, {"id": "B", "due": "08:00", **task}],
    )
    first = heat(day, "A", "F1", (0, 10), [(10, 64, 1000)], (79, 100), "Ann")
    second = heat(day, "B", "F2", (0, 10), [(10, 64, 200), (64, 112, 1000)], (120, 141), "Ann")
    second["load"]["operator"] = "Bo"
    return facts_of(day, [first, second])


def nasty_shop():
    return shop(*NASTY[:3])


ALL = (morning, nasty, replanned, week, long_night, short_night, demand_charge, idle, shop)
