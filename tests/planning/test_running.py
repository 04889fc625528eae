"""Faults of ours are loud; a run can be watched and cancelled; the compiled code is never stale."""

import json
import os
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import highspy
import pytest

import foundry
from foundry.cli.main import _run
from foundry.examples.days import generate
from foundry.planning.annealing.order.annealer import OrderAnnealer
from foundry.planning.bounds import proving
from foundry.planning.methods import tactics
from foundry.planning.power.program import HighsError, Program
from foundry.planning.run.budget import Budget
from tests.days import data, furnace, job, scenario, tariff

pytestmark = pytest.mark.usefixtures("compiled")
DAY = scenario([job("A")], tariff=tariff(800))
ROOT = Path(__file__).parents[2]


def crash(*_, **__):
    raise ZeroDivisionError("planted")


def test_a_crash_in_the_search_keeps_the_checked_plan_and_warns(monkeypatch):
    monkeypatch.setattr(tactics, "descend", crash)
    with pytest.warns(RuntimeWarning, match="The search failed in part.*planted"):
        plan = foundry.plan(DAY, rounds=1)
    assert foundry.check(DAY, plan.schedule).valid


def test_a_solution_that_the_checker_refuses_is_a_fault(monkeypatch):
    def short_of_energy(problem, solution, *_):
        return replace(solution, steps=solution.steps * (1, 1, 1, 0.6))

    monkeypatch.setattr(tactics, "descend", short_of_energy)
    with pytest.warns(RuntimeWarning, match="the checker refused a solution"):
        assert foundry.plan(DAY, rounds=1).summary.energy_kwh == pytest.approx(1000, abs=0.05)


def test_an_unsound_bound_is_a_fault_and_is_not_reported(monkeypatch):
    monkeypatch.setattr(proving, "bill_bound", lambda *_: proving.Bound(5000.0))
    with pytest.warns(RuntimeWarning, match="a bound of 5000.00 on a bill of"):
        summary = foundry.plan(DAY, rounds=1).summary
    assert (summary.lower_bound, summary.gap_percent, summary.status) == (None, None, "feasible")


def test_a_fault_with_no_plan_exits_70_with_one_line_and_a_log(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(OrderAnnealer, "solution", crash)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    (path := tmp_path / "day.yaml").write_text(json.dumps(data([job("A")])))
    monkeypatch.setattr(sys, "argv", ["foundry", "plan", str(path), "--out", str(tmp_path / "out")])
    assert _run() == 70
    (line,) = capsys.readouterr().err.splitlines()
    assert "planted" in line
    assert "ZeroDivisionError" in Path(line.split()[-1]).read_text()


def test_an_option_that_highs_refuses_is_not_ignored():
    with pytest.raises(HighsError, match="no_such_option"):
        Program(Budget.of(1))._set(no_such_option=1)


def test_the_callers_own_use_of_highspy_does_not_spoil_a_solve():
    def solve():
        theirs = highspy.Highs()
        theirs.silent()
        theirs.setOptionValue("threads", 2)
        theirs.minimize(theirs.addVariable(1, 2))
        program = Program(Budget.of(20))
        values.append(program.minimise(program.variable(3, 4) * 2).value)

    values = []
    thread = threading.Thread(target=solve)  # HiGHS keeps its thread count for each of ours
    thread.start()
    thread.join()
    assert values == [6]


def test_cancelling_returns_the_best_so_far_and_leaves_no_solver_running():
    day, cancel = foundry.Scenario.model_validate(generate("spot").scenario), threading.Event()
    events, lines = [], []

    def watch(event):
        events.append(event)
        if sum(each.kind == "best" for each in events) == 2:
            threading.Thread(target=cancel.set).start()

    plan = foundry.plan(
        day, time_limit_s=600, progress=lines.append, on_progress=watch, cancel=cancel
    )
    assert (plan.interrupted, foundry.check(day, plan.schedule).valid) == (True, True)
    assert [thread.name for thread in threading.enumerate() if "foundry" in thread.name] == []
    assert lines == [event.text for event in events if event.kind == "best"]
    assert len(set(lines)) == len(lines)
    assert events[0].total_cost > events[-1].total_cost >= plan.summary.total_cost - 0.01


def test_a_wide_gap_ends_the_search_without_a_claim_of_optimality():
    day = foundry.Scenario.model_validate(generate("spot").scenario)
    plan = foundry.plan(day, gap_percent=5, time_limit_s=600)
    assert (plan.facts.ended, plan.summary.status) == ("gap", "feasible")
    assert 0.01 < plan.summary.gap_percent <= 5


def test_dear_punctuality_is_pointed_out():
    # On time, the hour is 50 kW over. Three minutes later it is not over at all.
    charges = tariff(950, rule="peak", price_per_kw=12)
    plan = foundry.plan(scenario([job("A", due="07:00")], furnaces=[furnace()], tariff=charges))
    (note,) = plan.facts.notes
    assert note.startswith("3 min") and "cost 600.00 EUR" in note and "late_cost_per_min" in note


def run_kernel(folder, **environment):
    code = "from shop.outer import outer; print(outer())"
    env = os.environ | {"PYTHONPATH": f"{folder}{os.pathsep}{ROOT}", "PYTHONDONTWRITEBYTECODE": "1"}
    ended = subprocess.run(
        [sys.executable, "-c", code], env=env | environment, capture_output=True, text=True
    )
    return ended.stdout.strip() or ended.stderr


def test_an_edit_to_a_called_kernel_is_seen_and_no_cache_folder_is_needed(tmp_path):
    (shop := tmp_path / "shop").mkdir()
    head = "from foundry.jit import inner, lean\n"
    (shop / "outer.py").write_text(
        f"{head}from shop.called import called\n@lean\ndef outer(): return called()"
    )
    for number in "12":
        (shop / "called.py").write_text(f"{head}@inner\ndef called(): return {number}")
        assert run_kernel(tmp_path) == number
    assert len(list(shop.glob("__pycache__/*.nbi"))) == 2
    # Even root cannot make a folder where a file is.
    (shop / "__pycache__").rename(tmp_path / "gone")
    (blocked := shop / "__pycache__").touch()
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    assert run_kernel(tmp_path, **nowhere) == "2"
