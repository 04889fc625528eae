"""Retiming's quick replay of slipped days, against the simulator that judges them."""

from typing import NamedTuple

import numpy as np
import pytest

from foundry.model.events import MELT, MELTED, UNLOAD
from foundry.planning.annealing.order.annealer import OrderAnnealer
from foundry.planning.rules.day import problem_of, schedule_of
from foundry.planning.run.budget import Budget
from foundry.retiming import retimer
from foundry.simulation.inputs import inputs_of_schedule
from foundry.simulation.playing import play
from foundry.simulation.slips import Slips, draw_slips
from tests.days import day, furnace, job, span, tariff

pytestmark = pytest.mark.usefixtures("compiled")
DAYS = 299  # retiming adds one without slips, which comes first
TWO = [furnace("F1"), furnace("F2")]
SUPPLY = {"id": "S", "furnaces": ["F1", "F2"]}


class Outcome(NamedTuple):
    minutes: np.ndarray  # by day and job: melting starts, melting ends, unloading starts
    mean_bill: float


@pytest.fixture
def both(monkeypatch):
    """Retime a day for some moves. Gives what the replay and the simulator make of the result."""

    def both(resolved, slips, moves=0):
        problem, random = problem_of(resolved), np.random.default_rng(0)
        start = OrderAnnealer(problem, random).start_from_rules(Budget.of(600)).solution()
        own = retimer.Retimer(retimer.Objective(resolved, problem, start, True), start, random)
        unbilled = ("late_per_s", "set_point", "brief_set_point", "hold_per_kws")
        prices = own._prices(1)._replace(**dict.fromkeys(unbilled, 0.0))
        costs, anneal = [], retimer.anneal
        monkeypatch.setattr(own, "_prices", lambda _: prices)
        monkeypatch.setattr(retimer, "draw_slips", lambda *_, **__: slips)
        monkeypatch.setattr(retimer, "anneal", lambda *a: costs.append(anneal(*a)) or costs[-1])
        own._stage(1.0, moves)
        assert not moves or own.best.steps[:, 3].min() < 1000  # it began at full power
        times_s = own.timetable.times_s[: 4 * len(resolved.jobs)].T.reshape(DAYS + 1, -1, 4)
        # The replay also counts the base load past the horizon.
        past = 0.1 / 4 * resolved.base_kw[resolved.billed_intervals() : own.count].sum()
        replayed = Outcome(times_s[:, :, [MELT, MELTED, UNLOAD]] / 60, costs[0][2] - past)

        days = (np.concatenate([np.ones_like(a[:1]), a]) for a in (slips.jobs, slips.base_load))
        inputs = inputs_of_schedule(resolved, schedule_of(resolved, problem, own.best))
        played = play(inputs, Slips(*days))
        times_s = np.dstack([played.starts_s[:, 1::3], played.melted_s, played.starts_s[:, 2::3]])
        by_job = np.argsort([run.job for run in inputs.runs])
        return replayed, Outcome(times_s[:, by_job] / 60, played.total_cost.mean())

    return both


def every_day(*factors):
    """For each job: on its loading time, its energy and its unloading time."""
    return Slips(np.tile(np.array(factors, float), (DAYS, 1, 1)), np.ones((DAYS, 200)))


def last_day(outcome):
    return outcome.minutes[-1].round(3).tolist()


LINE = {"id": "L", "holder_t": 20, "start_t": 9, "draw_t_per_h": 0.5}
SHOPS = {
    "linear": {},
    "peak": {"tariff": tariff(700, rule="peak")},
    "root-sum-square": {"tariff": tariff(700, rule="root-sum-square")},
    "a supply with room": {"supplies": [SUPPLY | {"max_kw": 2000}]},
    "one melt at a time": {"supplies": [SUPPLY | {"max_melting": 1}]},
    "a shift that starts late": {"operators": [{"id": "O", "shifts": [span("06:40", "18:00")]}]},
    "a line": {"lines": [LINE]},
}


@pytest.mark.parametrize("shop", SHOPS)
def test_the_times_and_the_cost_that_are_kept_move_by_move_are_the_simulator_s(shop, both):
    keys = {
        "furnaces": [furnace(name, hold_kw=100, loss_kw=50) for name in ("F1", "F2")],
        "operators": [{"id": "O"}],
        "site": {"base_load_kw": 400},
        "tariff": tariff(700),
    } | SHOPS[shop]
    heat = {"load_min": 12, "unload_min": 8, "tonnes": 1, "line": "L" if "lines" in keys else None}
    resolved = day([job(name, 600, **heat) for name in "ABCD"], end="16:00", **keys)
    replayed, played = both(resolved, draw_slips(resolved, DAYS, 0, 24 * 3600), moves=300)
    assert replayed.minutes == pytest.approx(played.minutes, abs=0.05)
    assert replayed.mean_bill == pytest.approx(played.mean_bill, rel=1e-3)


def test_the_replay_bills_what_a_full_supply_cannot_give_but_delays_nothing_for_it(both):
    # B is to take over the supply at minute 60, but A needs 10% more and has it until 66.
    jobs = [job("A", furnaces=["F1"], due="07:00"), job("B", furnaces=["F2"])]
    resolved = day(jobs, furnaces=TWO, supplies=[SUPPLY | {"max_kw": 1000}], tariff=tariff(1001))
    replayed, played = both(resolved, every_day((1, 1.1, 1), (1, 1, 1)))
    assert last_day(replayed) == [[0, 66, 66], [60, 120, 120]]
    assert last_day(played) == [[0, 66, 66], [66, 126, 126]]
    bill = (200 + DAYS * 210) / (DAYS + 1)  # 2,100 kWh at 0.10, and no overrun
    assert (replayed.mean_bill, played.mean_bill) == pytest.approx((bill, bill), abs=0.01)


@pytest.mark.parametrize(("energy", "melted", "unloaded"), [(1.5, 100, 100), (1.75, 115, 180)])
def test_the_replay_does_not_wait_for_the_next_shift(energy, melted, unloaded, both):
    # The shift ends at minute 80. The crew stays for 30 more, and is back at 180.
    crew = [{"id": "O", "shifts": [span("06:00", "07:20"), span("09:00", "14:00")]}]
    resolved = day([job("A", load_min=10, unload_min=10)], operators=crew)
    replayed, played = both(resolved, every_day((1, energy, 1)))
    assert last_day(replayed) == [[10, melted, melted]]
    assert last_day(played) == [[10, melted, unloaded]]


def test_both_keep_the_order_of_a_line(both):
    # A is ready at minute 90 instead of 60. B, which is ready at 60, may not arrive before it.
    jobs = [job(name, tonnes=1, line="L", unload_min=10) for name in "AB"]
    resolved = day(jobs, furnaces=TWO, lines=[LINE])
    replayed, played = both(resolved, every_day((1, 1.5, 1), (1, 1, 1)))
    assert last_day(replayed) == last_day(played) == [[0, 90, 90], [0, 60, 90]]


def test_the_replay_lets_a_quick_unloading_overtake_on_a_line(both):
    # A's unloading runs from 60 to 80, so B's starts at 70. It takes only 5 minutes, but may not
    # end before A's. C follows B on its furnace, and shows when that was.
    heat = {"tonnes": 1, "line": "L", "unload_min": 10}
    jobs = [job("A", furnaces=["F1"], **heat), job("B", furnaces=["F2"], **heat)]
    jobs.append(job("C", furnaces=["F2"], after=["B"]))
    resolved = day(jobs, furnaces=TWO, lines=[LINE])
    replayed, played = both(resolved, every_day((1, 1, 2), (1, 1, 0.5), (1, 1, 1)))
    assert last_day(replayed) == [[0, 60, 60], [0, 60, 70], [75, 135, 135]]
    assert last_day(played) == [[0, 60, 60], [0, 60, 70], [80, 140, 140]]
