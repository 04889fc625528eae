"""After an install, plans are made while the kernels are compiled on the side."""

import threading

import numpy as np
import pytest

import foundry
from foundry import jit
from foundry.examples.days import generate
from foundry.model.resolving.resolve import resolve
from foundry.pipeline import compiling
from foundry.pipeline.usual_practice import usual_solution
from foundry.planning.annealing.load.annealer import LoadAnnealer
from foundry.planning.annealing.order import annealer
from foundry.planning.rules.day import problem_of
from tests.days import furnace, job, scenario, tariff

pytestmark = pytest.mark.usefixtures("compiled")
ANNEALINGS = {"Load annealing", "Order annealing"}


def made_up(family, jobs, furnaces, seed=0):
    return foundry.Scenario.model_validate(generate(family, jobs, furnaces, seed).scenario)


def forbid_annealing(monkeypatch):
    def refuse(*_, **__):
        raise AssertionError("it annealed")

    monkeypatch.setattr(LoadAnnealer, "propose", refuse)
    monkeypatch.setattr(annealer.OrderAnnealer, "anneal", refuse)


@pytest.fixture
def uncompiled(monkeypatch):
    """As if the annealers were on their way. The list has an entry for each wait for them."""
    waits = []
    monkeypatch.setattr(compiling.SEARCH, "start", lambda: True)
    monkeypatch.setattr(compiling.SEARCH, "is_ready", lambda: bool(waits))
    monkeypatch.setattr(compiling.SEARCH, "wait", lambda _: waits.append(1) or 0.0)
    return waits


def test_the_first_plan_neither_waits_nor_anneals_and_says_so(uncompiled, monkeypatch):
    forbid_annealing(monkeypatch)
    plan = foundry.plan(day := made_up("spot", 14, 4), gap_percent=8, time_limit_s=120)
    assert not uncompiled and foundry.check(day, plan.schedule).valid
    assert {"Step 1", "Step 2"} <= {line.step for line in plan.facts.iterations}
    assert plan.summary.total_cost < plan.summary.baseline_cost
    assert "being compiled" in plan.facts.notes[-1]


def test_a_plan_that_is_to_repeat_waits_for_the_annealers(uncompiled):
    plan = foundry.plan(made_up("spot", 6, 3), rounds=1)
    assert uncompiled and ANNEALINGS & {line.step for line in plan.facts.iterations}
    assert not any("compiled" in note for note in plan.facts.notes)


def test_room_for_slips_is_made_while_the_retimer_is_compiled(monkeypatch):
    compiling.warm_up(retiming=True)
    waited = []
    monkeypatch.setattr(compiling.RETIMER, "start", lambda: True)
    monkeypatch.setattr(compiling.RETIMER, "is_ready", lambda: bool(waited))
    monkeypatch.setattr(compiling.RETIMER, "wait", waited.append)
    # The cheapest plan ends at the due time, and so is late on about every second day.
    prices = [{"from": "06:00", "value": 0.3}, {"from": "08:00", "value": 0.1}]
    day = scenario(
        [job("A", 900, load_min=60, unload_min=60, due="10:00")],
        furnaces=[furnace(set_point_kw=100)],
        tariff=tariff(1000, prices),
        site={"controller": {}},
    )
    plan = foundry.plan(day, time_limit_s=30)
    assert waited and foundry.check(day, plan.schedule).valid
    assert plan.summary.on_time_probability >= 0.95


@pytest.mark.parametrize("seed", range(3))
def test_placing_in_plain_python_gives_what_the_kernel_gives(monkeypatch, seed):
    problem = problem_of(resolve(made_up("mixed", 12, 4, seed)))
    compiled = usual_solution(problem)
    monkeypatch.setattr(annealer, "uncompiled", jit._in_python)
    plain = usual_solution(problem)
    assert np.array_equal(plain.times_s, compiled.times_s)
    assert np.allclose(plain.steps, compiled.steps)


def test_kernels_that_another_process_compiles_are_waited_for_and_not_compiled_twice(monkeypatch):
    monkeypatch.delenv("FOUNDRY_COMPILE_FIRST")
    monkeypatch.setattr(compiling, "start_process", lambda *_: pytest.fail("a second process"))
    cached, calls = threading.Event(), []
    monkeypatch.setattr(jit, "is_compiled", lambda _: cached.is_set())
    kernels = compiling.Kernels("test", lambda: calls.append(cached.is_set()))
    with kernels.lock:
        assert kernels.start() and not kernels.is_ready()
        kernels.wait(announce=threading.Timer(0.3, cached.set).start)
    assert calls == [True]


def test_the_process_on_the_side_runs_to_its_end(monkeypatch):
    monkeypatch.delenv("FOUNDRY_COMPILE_FIRST")
    monkeypatch.setattr(jit, "is_compiled", lambda _: False)
    kernels = compiling.Kernels("search", lambda: None)
    assert kernels.start()
    with kernels._process as process:
        assert process.wait(200) == 0


def test_without_a_folder_for_the_cache_they_are_compiled_at_once(monkeypatch):
    monkeypatch.delenv("FOUNDRY_COMPILE_FIRST")
    monkeypatch.setattr(jit, "is_compiled", lambda _: False)
    monkeypatch.setattr(jit, "cache_folder", lambda _: None)
    calls = []
    kernels = compiling.Kernels("test", lambda: calls.append("compiled"))
    assert not kernels.start()
    kernels.wait(lambda: calls.append("announced"))
    assert calls == ["announced", "compiled"] and kernels.is_ready()


@pytest.mark.parametrize("family", ["fit", "tou"])
def test_two_steps_alone_come_near_a_planted_optimum(monkeypatch, family):
    forbid_annealing(monkeypatch)
    made = generate(family, 16, 4, 1)
    day = foundry.Scenario.model_validate(made.scenario)
    summary = foundry.plan(day, method="two-step", gap_percent=1, time_limit_s=120).summary
    assert summary.max_tardiness_min == 0
    assert made.optimum - 0.02 <= summary.total_cost <= 1.011 * made.optimum


@pytest.mark.parametrize("seed", range(4))
def test_two_steps_alone_keep_every_rule_and_repeat_themselves(monkeypatch, seed):
    forbid_annealing(monkeypatch)
    day, keys = made_up("mixed", 9, 3, seed), {"method": "two-step", "time_limit_s": 120}
    plan = foundry.plan(day, rounds=1, **keys)
    assert foundry.check(day, plan.schedule).valid
    if not seed:
        assert foundry.plan(day, rounds=1, threads=1, **keys).schedule == plan.schedule
