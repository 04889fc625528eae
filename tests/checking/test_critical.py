import random

import numpy as np

from foundry.checking.critical import critical_groups
from tests.checking.small_days import audit_of, day_of, job, planted

JOBS = [job("A", 900), job("B", 900), job("C", 1000)]
RELAY = {"A": [(0, 60, 900)], "B": [(60, 120, 900)], "C": [(0, 120, 500)]}


def groups(*tariff):
    day = day_of(JOBS, *tariff)
    return critical_groups(day, audit_of(day, RELAY))


def test_a_handover_that_fills_the_subscription():
    # Each minute of A adds 60 kW to the 1,400 kW of B and C.
    (group,) = groups(1500)
    assert (group.jobs, f"{group.start:%H:%M}") == (("A", "B", "C"), "07:00")
    assert (group.slip_min, group.excess_kw, group.worst_excess_kw) == (2, 20, 800)
    assert str(group).endswith("Do not start melting B before A has melted.")


def test_room_for_all_leaves_no_group():
    assert groups(2300) == []


def test_a_demand_charge_guards_the_schedules_own_peak():
    (group,) = groups(0, {"rule": "peak", "price_per_kw": 10})
    assert (group.slip_min, group.excess_kw) == (1, 60)


def test_each_group_overruns_is_minimal_and_its_rule_prevents_it():
    rng, count = random.Random(8), 0
    for _ in range(60):
        jobs, melts = planted(rng, 6)
        peak_kw = audit_of(day_of(jobs, furnaces=6), melts).total_kw.max()
        day = day_of(jobs, peak_kw, furnaces=6)
        for group in critical_groups(day, audit_of(day, melts)):
            interval = int(day.seconds(group.start)) // day.interval_s

            def loads_kw(delays, day=day, melts=melts, interval=interval):
                moved = {
                    name: [
                        (a + delays.get(name, 0), b + delays.get(name, 0), kw) for a, b, kw in own
                    ]
                    for name, own in melts.items()
                }
                return dict(zip(melts, audit_of(day, moved).furnace_kw[:, interval], strict=True))

            slip = {group.slipping: group.slip_min}
            own_kw = np.array([loads_kw(slip)[name] for name in group.jobs])
            assert own_kw.sum() > peak_kw >= own_kw.sum() - own_kw.min() - 0.02
            wait = melts[group.slipping][-1][1] + group.slip_min - melts[group.waiting][0][0]
            assert 0 < wait <= group.slip_min
            assert sum(loads_kw(slip | {group.waiting: wait}).values()) <= peak_kw + 0.02
            count += 1
    assert count > 10
