"""Days whose optimum is worked out on paper: a few for each rule."""

from tests.days import furnace, job, scenario, span, steps, tariff

TWO = [furnace("F1"), furnace("F2")]
HOUR = [job("A", due="07:00"), job("B", 750, due="07:00")]
FIXED = {"min_kw": 1000}
FREE = tariff(9000)
DEAR_FROM_SEVEN = tariff(9000, steps(("06:00", 0.1), ("07:00", 0.4)))
CHEAP_FROM_SEVEN = tariff(9000, steps(("06:00", 0.4), ("07:00", 0.1)))
TWO_AT_SEVEN = [job("A", due="07:00"), job("B", due="07:00")]
LINE = {"id": "L", "holder_t": 5, "start_t": 4, "draw_t_per_h": 2}


def supply(**keys):
    return [{"id": "S", "furnaces": ["F1", "F2"]} | keys]


# Each case: the scenario, then its maximum tardiness, total tardiness and bill.
CASES = {
    # 1,750 kWh in one hour is 750 kW over in each of four intervals, however it is spread.
    "linear": (scenario(HOUR, furnaces=TWO), 0, 0, 175 + 0.5 * 3000),
    # A level 1,750 kW is the lowest peak; 200 kW of its 750 were already run up.
    "peak": (
        scenario(HOUR, furnaces=TWO, tariff=tariff(rule="peak", price_per_kw=2, so_far_kw=200)),
        *(0, 0, 175 + 2 * 550),
    ),
    # A level load has the least root, sqrt(4 x 750²) = 1,500; with 2,000 so far it makes 2,500.
    "root-sum-square": (
        scenario(HOUR, furnaces=TWO, tariff=tariff(rule="root-sum-square", so_far_kw=2000)),
        *(0, 0, 175 + 0.5 * 500),
    ),
    # x kWh in the cheap first hour cost 0.1x + 0.5(1000 - x) + 0.25 sqrt(4)(x - 500) with the
    # second hour under 500 kW: the slope past 500 is +0.1, so it melts at 500 kW throughout.
    "root against price": (
        scenario(
            [job("A", due="08:00")],
            tariff=tariff(500, steps(("06:00", 0.1), ("07:00", 0.5)), "root-sum-square", 0.25),
        ),
        *(0, 0, 50 + 250),
    ),
    # Only 06:00 to 07:00 is charged, so the melt waits for 07:00.
    "time class": (
        scenario([job("A")], tariff=tariff(0, when=[span("06:00", "07:00")], rule="peak")),
        *(0, 0, 100),
    ),
    # One 30-minute interval averages 500 kWh to 1,000 kW, 200 over; two share it and are not over.
    "half-hour meter": (
        scenario([job("A", 500, **FIXED)], tariff=tariff(800) | {"interval_min": 30}),
        *(0, 0, 50),
    ),
    # The cheap hour takes 800 kWh, up to the subscription, and the other 200 are dear.
    "cheap hour": (
        scenario(
            [job("A")], tariff=tariff(800, steps(("06:00", 0.3), ("07:00", 0.1), ("08:00", 0.3)))
        ),
        *(0, 0, 80 + 60),
    ),
    # Holding through the negative hours would earn 0.1 x 300 an hour; it is not done.
    "negative price": (
        scenario([job("A")], furnaces=[furnace(hold_kw=300)], tariff=tariff(energy_price=-0.1)),
        *(0, 0, -100),
    ),
    # Shortest first ends at 06:30 and 07:30; the other order is as late at worst, but later in all.
    "lateness": (scenario([job("A", due="06:45"), job("B", 500, due="06:45")]), 45, 45, 150),
    # Work runs to 08:00, an hour past the horizon, and the base load is billed until then.
    "past the horizon": (
        scenario([job("A", 2000)], end="07:00", site={"base_load_kw": 100}, tariff=tariff(2000)),
        *(60, 60, 200 + 20),
    ),
    # One operator loads A, then B: 20 + 20 + 60 + 0 minutes for the second.
    "operator": (
        scenario(
            [job(name, load_min=20, due="07:20") for name in "AB"],
            furnaces=TWO,
            operators=[{"id": "O1"}],
            tariff=tariff(2000),
        ),
        *(20, 20, 200),
    ),
    # The melt at a fixed power ends at 07:10, in the break. Waiting cold is free; holding is not.
    "break": (
        scenario(
            [job("A", load_min=10, unload_min=10, due="07:40", **FIXED)],
            furnaces=[furnace(hold_kw=300)],
            operators=[{"id": "O1", "breaks": [span("07:00", "07:30", minutes=30)]}],
        ),
        *(0, 0, 100),
    ),
    # Nobody can load before 08:00.
    "shift": (
        scenario(
            [job("A", load_min=10, due="08:00")],
            operators=[{"id": "O1", "shifts": [span("08:00", "16:00")]}],
        ),
        *(70, 70, 100),
    ),
    # The half hour before the downtime is too short.
    "downtime": (
        scenario([job("A", due="07:00")], furnaces=[furnace(unavailable=[span("06:30", "07:15")])]),
        *(75, 75, 100),
    ),
    # Brass to copper takes 90 min, but none by way of bronze: only the job just before counts.
    "changeover": (
        scenario(
            [job("Cu", alloy="copper", due="07:00"), job("Br", 250, alloy="bronze")],
            furnaces=[furnace(alloy="brass")],
            alloys={"brass": {}, "bronze": {}, "copper": {"changeover_min": {"brass": 90}}},
        ),
        *(15, 15, 125),
    ),
    # Only the slow furnace holds 4 t, which are 1,000 kWh: two hours.
    "capacity": (
        scenario(
            [{"id": "A", "alloy": "brass", "tonnes": 4, "due": "07:00"}],
            furnaces=[furnace(capacity_t=3), furnace("F2", max_kw=500)],
            alloys={"brass": {"kwh_per_t": 250}},
        ),
        *(60, 60, 100),
    ),
    "after": (
        scenario([job("A"), job("B", after=["A"], due="07:30")], furnaces=TWO),
        *(30, 30, 200),
    ),
    "pin": (scenario([job("A", pin={"start": "08:00"}, due="08:30")]), 30, 30, 100),
    # The first hour gives 800 kWh. The other 200 take 12 min at 1,000 kW, a mean of 800 kW.
    "limit": (scenario([job("A", due="07:00")], site={"limit_kw": 800}), 12, 12, 100),
    # It could be on time from 06:00, but may be loaded only from 07:30.
    "release": (scenario([job("A", release="07:30", due="08:00")]), 30, 30, 100),
    # Released at 06:30, it has half an hour of cheap energy: 500 kWh at 0.1, and 500 at 0.4.
    "release into dear time": (
        scenario([job("A", release="06:30")], tariff=DEAR_FROM_SEVEN),
        *(0, 0, 250),
    ),
    # Loaded at 06:00 as pinned, it may still wait cold for the cheap hours.
    "pin, then wait": (
        scenario([job("A", pin={"start": "06:00"})], tariff=CHEAP_FROM_SEVEN),
        0,
        0,
        100,
    ),
    # Only one of the two gets the cheap hour, although there are two furnaces.
    "after, in dear time": (
        scenario([job("A"), job("B", after=["A"])], furnaces=TWO, tariff=DEAR_FROM_SEVEN),
        *(0, 0, 100 + 400),
    ),
    # F1 is down for the cheap hour, and F2 takes only 500 kWh in it.
    "downtime of the fast furnace": (
        scenario(
            [job("A")],
            furnaces=[furnace(unavailable=[span("06:00", "07:00")]), furnace("F2", max_kw=500)],
            tariff=DEAR_FROM_SEVEN,
        ),
        *(0, 0, 50 + 200),
    ),
    # Like alloys go together: brass, brass, 30 min, copper. The other orders change over twice.
    "changeover once": (
        scenario(
            [job(n, 250, alloy=a, due="07:00") for n, a in zip("ABC", "bcb", strict=True)],
            furnaces=[furnace(alloy="b")],
            alloys={"b": {"changeover_min": {"c": 30}}, "c": {"changeover_min": {"b": 30}}},
        ),
        *(15, 15, 75),
    ),
    # Loading takes 20 min and the break must start by 06:10, so it comes first: 30 + 20 + 60 min.
    "break before loading": (
        scenario(
            [job("A", load_min=20, due="07:20")],
            operators=[{"id": "O1", "breaks": [span("06:00", "06:40", minutes=30)]}],
        ),
        *(30, 30, 100),
    ),
    # Nobody unloads before 08:00 and it may hold for 30 min, so half of the melt is in dear time.
    "max_hold": (
        scenario(
            [job("A", unload_min=10, due="08:10", max_hold_min=30, **FIXED)],
            operators=[{"id": "O1", "shifts": [span("06:00", "06:10"), span("08:00", "09:00")]}],
            tariff=DEAR_FROM_SEVEN,
        ),
        *(0, 0, 50 + 200),
    ),
    # The limit leaves 600 kWh of the cheap hour.
    "limit in the cheap hour": (
        scenario([job("A")], site={"limit_kw": 600}, tariff=DEAR_FROM_SEVEN),
        *(0, 0, 60 + 160),
    ),
    # 2,000 kWh through 1,000 kW take two hours, and one of the two can be done after the first.
    "supply": (
        scenario(TWO_AT_SEVEN, furnaces=TWO, supplies=supply(max_kw=1000), tariff=FREE),
        *(60, 60, 200),
    ),
    # The cheap hour takes the supply's 1,500 kWh, shared between the two.
    "supply shared": (
        scenario(
            [job("A"), job("B")], furnaces=TWO, supplies=supply(max_kw=1500), tariff=DEAR_FROM_SEVEN
        ),
        *(0, 0, 150 + 200),
    ),
    # The mean of the quarter hour would allow both at once; at each instant only one fits.
    "supply within an interval": (
        scenario(
            [job(name, 100, due="06:06", **FIXED) for name in "AB"],
            furnaces=TWO,
            supplies=supply(max_kw=1500),
        ),
        *(6, 6, 20),
    ),
    # There is power for both, but they melt in turn.
    "max_melting": (
        scenario(
            TWO_AT_SEVEN, furnaces=TWO, supplies=supply(max_kw=2000, max_melting=1), tariff=FREE
        ),
        *(60, 60, 200),
    ),
    # At 600 kW, 600 h = 1,000 + 100 (h - 1): 1.8 hours and 1,080 kWh.
    "loss": (scenario([job("A", max_kw=600)], furnaces=[furnace(loss_kw=100)]), 0, 0, 108),
    # It melts in the two cheap half hours. The pause loses 100 kWh, which take 111.1 to make up.
    "loss in a pause": (
        scenario(
            [job("A", 800, due="08:00")],
            furnaces=[furnace(min_kw=0, loss_kw=100)],
            tariff=tariff(9000, steps(("06:00", 0.1), ("06:30", 0.9), ("07:30", 0.1))),
        ),
        *(0, 0, 91.11),
    ),
    # The thrifty furnace takes 900 kWh for it.
    "energy_factor": (
        scenario(
            [job("A")], furnaces=[furnace(energy_factor=1.2), furnace("F2", energy_factor=0.9)]
        ),
        *(0, 0, 90),
    ),
    # 1,200 kWh take 72 min.
    "energy_factor, late": (
        scenario([job("A", due="07:00")], furnaces=[furnace(energy_factor=1.2)]),
        *(12, 12, 120),
    ),
    # The first shift is too short for the melt, so it starts with the second, at 08:00.
    "attended": (
        scenario(
            [job("A", due="08:00")],
            furnaces=[furnace(attended=True)],
            operators=[{"id": "O1", "shifts": [span("06:00", "06:30"), span("08:00", "16:00")]}],
        ),
        *(60, 60, 100),
    ),
    # An operator on a break still attends.
    "attended in a break": (
        scenario(
            [job("A", due="07:00")],
            furnaces=[furnace(attended=True)],
            operators=[
                {
                    "id": "O1",
                    "shifts": [span("06:00", "16:00")],
                    "breaks": [span("06:15", "06:45", minutes=30)],
                }
            ],
        ),
        *(0, 0, 100),
    ),
    # One crane loads A, then B.
    "equipment": (
        scenario(
            [job(name, load_min=20, due="07:20") for name in "AB"],
            furnaces=TWO,
            equipment=[{"id": "crane", "for": ["load"]}],
            tariff=FREE,
        ),
        *(20, 20, 200),
    ),
    # Two ladles tap at 07:00 for 10 min, and the first is back 15 min later for the third job.
    "equipment that returns": (
        scenario(
            [job(name, unload_min=10, due="07:10", **FIXED) for name in "ABC"],
            furnaces=[*TWO, furnace("F3")],
            equipment=[{"id": "ladle", "count": 2, "for": ["unload"], "return_min": 15}],
            tariff=FREE,
        ),
        *(25, 25, 300),
    ),
    "tap_from": (scenario([job("A", tap_from="08:30", due="08:00", **FIXED)]), 30, 30, 100),
    # Melting in the cheap hour and holding until 08:00 takes 100 + 0.4 x 200; melting later, 400.
    "hold for tap_from": (
        scenario(
            [job("A", tap_from="08:00", **FIXED)],
            furnaces=[furnace(hold_kw=200)],
            tariff=DEAR_FROM_SEVEN,
        ),
        *(0, 0, 180),
    ),
    # The holder has room for 4 t once 3 are drawn, at 07:30. Holding costs as much as melting.
    "line: room in the holder": (
        scenario(
            [job("A", tonnes=4, line="L", **FIXED)],
            furnaces=[furnace(hold_kw=1000)],
            lines=[LINE],
            tariff=DEAR_FROM_SEVEN,
        ),
        *(0, 0, 50 + 200),
    ),
    # The line runs dry at 06:30, and with A's tonne at 07:00. B is quicker, but comes after A.
    "line: order": (
        scenario(
            [job("A", 1500, tonnes=1, line="L"), job("B", 250, tonnes=1, line="L", **FIXED)],
            furnaces=TWO,
            lines=[LINE | {"start_t": 1}],
            tariff=FREE,
        ),
        *(60, 60 + 30, 175),
    ),
}
# Step 1 puts these melts in turn at full power, and step 2 keeps that order.
BEYOND_PAPER = {"supply shared"}
NOT_PROVEN = {"negative price"}  # the bound allows for holding that earns
