"""The commands as a user runs them."""

import json
import os
import signal
import subprocess
import sys

import pytest

from foundry.cli.main import main
from foundry.files.atomic import write_files
from foundry.model.errors import InputError
from tests.days import data, furnace, job, span

pytestmark = pytest.mark.usefixtures("compiled")
OUTPUTS = {
    "schedule.json",
    "schedule.csv",
    "load.csv",
    "schedule.xlsx",
    "report.html",
    "dispatch.html",
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "_exit", sys.exit)

    def run(line, **files):
        for name, content in files.items():
            (tmp_path / f"{name}.yaml").write_text(json.dumps(content))
        monkeypatch.setattr(sys, "argv", ["foundry", *line.split()])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, *capsys.readouterr()

    return run


def test_init_plan_check_and_replan(run, tmp_path):
    assert run("init plant")[0] == 0
    code, out, _ = run("plan plant/scenario.yaml --out out --rounds 1 --json")
    summary = json.loads(out)
    assert (code, summary["max_tardiness_min"]) == (0, 0)
    assert {path.name for path in (tmp_path / "out").iterdir()} == {*OUTPUTS, "controller.csv"}
    assert summary["on_time_probability"] >= 0.95
    assert summary["mean_total_cost"] < 1.03 * summary["total_cost"]
    assert summary["compared_mean_saving"] > 0
    code, out, _ = run("check plant/scenario.yaml out/schedule.json --json")
    verdict = json.loads(out)
    assert (code, verdict["valid"], verdict["total_cost"]) == (0, True, summary["total_cost"])
    code, out, _ = run(
        "replan plant/scenario.yaml out/schedule.json --now 09:00 --out new --rounds 1"
    )
    assert (code, "All on time" in out) == (0, True)
    assert run("init plant")[0] == 2  # it would overwrite the user's edits


def test_a_late_plan_is_done_and_says_why(run):
    code, out, _ = run("plan day.yaml --method paper", day=data([job("A", due="06:30")]))
    assert code == 0
    assert "Step 2" in out
    assert "A (30 min)" in out
    assert "No schedule is less late" in out
    code, out, _ = run("check day.yaml --json")
    assert (code, json.loads(out)["verdict"]) == (1, "impossible")


def test_an_edited_schedule_fails_with_its_violations(run, tmp_path):
    run("plan day.yaml", day=data([job("A")]))
    path = tmp_path / "out/schedule.json"
    schedule = json.loads(path.read_text())
    schedule["jobs"][0]["melt"][0]["kw"] = 2000
    path.write_text(json.dumps(schedule, indent=1))
    code, out, _ = run("check day.yaml out/schedule.json")
    assert (code, "2000 kW is 1000 kW outside its range" in out) == (1, True)
    path.write_text(path.read_text().replace('"kw"', '"kW"'))
    code, _, err = run("check day.yaml out/schedule.json")
    line = next(n for n, text in enumerate(path.read_text().splitlines(), 1) if '"kW"' in text)
    assert (code, f"schedule.json:{line}: " in err, "Did you mean 'kw'?" in err) == (2, True, True)


def test_a_failed_run_leaves_earlier_outputs_whole(run, tmp_path):
    run("plan day.yaml", day=data([job("A")]))
    before = {path: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    clash = data(
        [job("A", pin={"start": "07:00"})], furnaces=[furnace(unavailable=[span("07:00", "08:00")])]
    )
    assert run("plan day.yaml", day=clash)[0] == 1
    assert run("plan day.yaml --set jobs.A.energy_kwh=lots")[0] == 2
    assert run("plan day.yaml --time-limit 0")[0] == 2
    assert run("plan day.yaml --method paper --time-limit 1e-6", day=data([job("A")]))[0] == 3
    assert {path: path.read_bytes() for path in (tmp_path / "out").iterdir()} == before


def test_outputs_are_replaced_all_together_or_not_at_all(tmp_path, monkeypatch):
    write_files(tmp_path, {"a": "old", "c": "old"})
    replace = os.replace

    def locked(source, target):
        if target.name == "c":
            raise PermissionError(13, "in use")
        replace(source, target)

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(InputError, match="in use"):
        write_files(tmp_path, {"a": "new", "b": "new", "c": "new"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "c": "old"}


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_writes_the_best_so_far(run, tmp_path, number):
    run("generate --family spot --out day.yaml")
    command = [sys.executable, "-m", "foundry", "plan", "day.yaml", "--time-limit", "200", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}

    def hear_sigint():  # a test runner in the background ignores it, and children inherit that
        signal.signal(signal.SIGINT, signal.default_int_handler)

    with subprocess.Popen(command, preexec_fn=hear_sigint, **pipes) as process:
        next(line for line in process.stderr if "Best so far" in line)
        process.send_signal(number)
        out, err = process.communicate(timeout=60)
    assert (process.returncode, "Traceback" in err) == (130, False)
    assert json.loads(out)["status"] == "feasible"
    assert run("check day.yaml out/schedule.json")[0] == 0


def test_help_and_import_load_no_solver():
    code = "import sys, foundry, foundry.cli.main; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"ortools", "pyomo", "highspy", "numba", "numpy", "pandas"} & set(
        loaded.stdout.split()
    )
