"""Days for the rules of furnaces between heats, whose optimum is worked out on paper."""

from tests.days import furnace, job, scenario, span, steps, tariff

FREE = tariff(9000)
COLD = {"state": "cold", "cold_start": [{"kw": 400, "min": 30}, {"kw": 800, "min": 30}]}  # 600 kWh
LINING = {"state": "new-lining", "sinter": {"kw": 300, "min": 120}}  # 600 kWh
ALLOYS = {"grey": {"changeover_min": {"white": 30}}, "white": {"changeover_min": {"grey": 30}}}
ATTENDED = {"grey": {}, "white": {"changeover_min": {"grey": 60}, "changeover_attended": True}}
LADLES = {"tonnes": 3, "unload_min": 5, "ladles": {"tonnes": 1, "every_min": 15}}


def prices(*pairs):
    return tariff(9000, steps(*pairs))


def supply(**keys):
    return [{"id": "S", "furnaces": ["F1", "F2"]} | keys]


# Each case: the scenario, then its maximum tardiness, total tardiness and bill.
CASES = {
    # The start-up ends at 07:00, and the melt an hour later.
    "cold start": (
        scenario([job("A", due="07:30")], furnaces=[furnace(**COLD)], tariff=FREE),
        *(30, 30, 60 + 100),
    ),
    "spare furnace stays cold": (
        scenario([job("A"), job("B")], furnaces=[furnace(), furnace("F2", **COLD)], tariff=FREE),
        *(0, 0, 200),
    ),
    # The warm furnace alone would end the third job at 09:00.
    "spare furnace is needed": (
        scenario(
            [job(name, due="08:00") for name in "ABC"],
            furnaces=[furnace(), furnace("F2", **COLD)],
            tariff=FREE,
        ),
        *(0, 0, 60 + 300),
    ),
    # Starting in the cheap hour and holding for two costs 60 + 80; starting just in time, 240.
    "start early and hold": (
        scenario(
            [job("A", release="09:00")],
            furnaces=[furnace(hold_kw=100, **COLD)],
            tariff=prices(("06:00", 0.1), ("07:00", 0.4)),
        ),
        *(0, 0, 60 + 80 + 400),
    ),
    # With 500 kW of holding, the same would cost 60 + 400.
    "start just in time": (
        scenario(
            [job("A", release="09:00")],
            furnaces=[furnace(hold_kw=500, **COLD)],
            tariff=prices(("06:00", 0.1), ("07:00", 0.4)),
        ),
        *(0, 0, 240 + 400),
    ),
    # It gets no heat and so does not hold, but is sintered, in the two cheap hours.
    "a new lining is always sintered": (
        scenario(
            [job("A", furnaces=["F1"])],
            furnaces=[furnace(), furnace("F2", hold_kw=100, **LINING)],
            tariff=prices(("06:00", 0.4), ("07:00", 0.1), ("09:00", 0.4)),
        ),
        *(0, 0, 60 + 100),
    ),
    # One at a time: A has the outlet until 07:00, the start-up until 08:00, and B until 09:00.
    # Any other order ends as late, and A later.
    "a start-up counts as a melt": (
        scenario(
            [job("A", furnaces=["F1"], due="07:00"), job("B", furnaces=["F2"], due="08:00")],
            furnaces=[furnace(), furnace("F2", **COLD)],
            supplies=supply(max_melting=1),
            tariff=FREE,
        ),
        *(60, 60, 60 + 200),
    ),
    # Beside two hours of sintering the supply has 700 kW left, so 1,400 kWh just fit.
    "sintering takes its share of the supply": (
        scenario(
            [job("A", 1400, furnaces=["F1"])],
            end="08:00",
            furnaces=[furnace(), furnace("F2", **LINING)],
            supplies=supply(max_kw=1000),
            tariff=FREE,
        ),
        *(0, 0, 60 + 140),
    ),
    # Nobody is there before 07:00, so it is ready at 08:00.
    "a start-up is attended": (
        scenario(
            [job("A", due="08:00")],
            furnaces=[furnace(attended=True, **COLD)],
            operators=[{"id": "O", "shifts": [span("07:00", "15:00")]}],
            tariff=FREE,
        ),
        *(60, 60, 160),
    ),
    # The two cheap hours would save 10, but idling between them costs 2 x 100 x 0.11.
    "idling keeps heats together": (
        scenario(
            [job("A", min_kw=1000), job("B", min_kw=1000)],
            furnaces=[furnace(idle_kw=100, hold_kw=100)],
            tariff=prices(("06:00", 0.1), ("07:00", 0.11), ("09:00", 0.1)),
        ),
        *(0, 0, 100 + 110),
    ),
    # From 06:00 to 10:00 it melts for two hours, is down for one, and idles for one.
    "no idling in downtime": (
        scenario(
            [job("A", due="07:00"), job("B", release="09:00")],
            furnaces=[furnace(idle_kw=100, hold_kw=100, unavailable=span("07:30", "08:30"))],
            tariff=FREE,
        ),
        *(0, 0, 200 + 10),
    ),
    # F2 idles between its two pinned jobs, so A has 900 kW for that hour.
    "idling takes its share of the supply": (
        scenario(
            [
                job("A", 900, furnaces=["F1"], release="07:00", due="07:54"),
                job("B", furnaces=["F2"], min_kw=1000, due="07:00"),
                job("C", furnaces=["F2"], pin={"start": "08:00"}),
            ],
            furnaces=[furnace(), furnace("F2", idle_kw=100, hold_kw=100)],
            supplies=supply(max_kw=1000),
            tariff=FREE,
        ),
        *(6, 6, 290 + 10),
    ),
    # The last of three ladles begins at 07:30 and is out at 07:35. It holds for that half hour.
    "ladles": (
        scenario([job("A", due="07:00", **LADLES)], furnaces=[furnace(hold_kw=200)], tariff=FREE),
        *(35, 35, 100 + 10),
    ),
    # A holder of 2 t could not take one tap. Drawing 2 t/h, it needs the first ladle at 07:00,
    # but has room for the third only at 07:30; a ladle every 15 min does both exactly.
    "ladles into a small holder": (
        scenario(
            [job("A", 500, line="L", **LADLES)],
            end="08:30",
            lines=[{"id": "L", "holder_t": 2, "start_t": 2, "draw_t_per_h": 2}],
            furnaces=[furnace(hold_kw=200)],
            tariff=FREE,
        ),
        *(0, 0, 50 + 10),
    ),
    # The changeover begins with the shift at 07:00, and the melt runs from 08:00 to 09:00.
    "a changeover takes a person": (
        scenario(
            [job("A", alloy="white", due="08:00")],
            furnaces=[furnace(alloy="grey")],
            operators=[{"id": "O", "shifts": [span("07:00", "15:00")]}],
            alloys=ATTENDED,
            tariff=FREE,
        ),
        *(60, 60, 100),
    ),
    # One person does the two in turn, so the second melt ends at 08:30.
    "one changeover at a time": (
        scenario(
            [job(n, 500, alloy="white", due="08:00", furnaces=[f"F{n}"]) for n in "12"],
            furnaces=[furnace(alloy="grey"), furnace("F2", alloy="grey")],
            operators=[{"id": "O"}],
            alloys=ATTENDED,
            tariff=FREE,
        ),
        *(30, 30, 100),
    ),
    # F1 needs 10% less energy, which saves 10, but a changeover is priced at 40.
    "a changeover has a price": (
        scenario(
            [job("A", alloy="white")],
            furnaces=[furnace(alloy="grey", energy_factor=0.9), furnace("F2", alloy="white")],
            alloys=ALLOYS,
            objective={"changeover_cost": 40},
            tariff=FREE,
        ),
        *(0, 0, 100),
    ),
    "a cheap changeover pays": (
        scenario(
            [job("A", alloy="white")],
            furnaces=[furnace(alloy="grey", energy_factor=0.9), furnace("F2", alloy="white")],
            alloys=ALLOYS,
            objective={"changeover_cost": 4},
            tariff=FREE,
        ),
        *(0, 0, 90),
    ),
}
