import csv
import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

import foundry
from foundry.sweeping import runners
from foundry.sweeping.cases import expand
from foundry.sweeping.run_case import Outcome
from tests.report.conftest import open_page  # noqa: F401

# 1,000 kWh in one hour: each of four intervals is 1,000 kW, whatever the plan.
SCENARIO = """
horizon: {start: 2026-03-03 06:00, end: "07:00", timezone: Europe/Paris}
furnaces: [{id: F1, min_kw: 500, max_kw: 1000}]
tariff:
  energy_price: 0.1
  subscription_price_per_kw_year: 876
  overrun: {rule: linear, price_per_kw: 0.5}
jobs: {file: orders.csv}
"""
KEY = "tariff.subscribed_kw"


def bill(subscribed_kw):
    return 100 + 4 * 0.5 * max(1000 - subscribed_kw, 0)


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "orders.csv").write_text("id,energy_kwh\nH1,1000\n")
    (tmp_path / "day.yaml").write_text(SCENARIO)
    return tmp_path / "day.yaml"


@pytest.fixture
def planned(monkeypatch):
    """The subscriptions that were planned, by a stand-in for the planner that fails at 666 kW."""
    asked = []

    def run_case(scenario, effort, threads, stop):
        asked.append(kw := scenario.tariff.subscribed_kw)
        if kw == 666:
            raise OSError("no memory")
        figures = {"max_tardiness_min": 0, "total_tardiness_min": 0, "currency": "EUR"}
        return Outcome({"status": "feasible", "total_cost": bill(kw), **figures})

    monkeypatch.setattr(runners, "run_case", run_case)
    return asked


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1, 2,x", ["1", "2", "x"]),
        ("5,3000..3600:250", ["5", "3000", "3250", "3500"]),
        ("0.3:0.1:-0.1", ["0.3", "0.2", "0.1"]),
        ("10:30,12:00:00", ["10:30", "12:00:00"]),
        ("[F1, F2],[F1],'a,b'", ["[F1, F2]", "[F1]", "'a,b'"]),
    ],
)
def test_lists_and_ranges(text, values):
    assert expand(text) == values


@pytest.mark.parametrize("text", ["", "1,,2", "1..5", "1..5:0", "5..1:1", "0..1000000:1"])
def test_bad_lists_are_refused(text):
    with pytest.raises(foundry.InputError, match="--vary"):
        expand(text)


@pytest.mark.parametrize("cores", [1, 2, 7])
@pytest.mark.parametrize("workers", [None, 1, 3, 50])
@pytest.mark.parametrize("cases", [1, 2, 30])
def test_solver_threads_never_outnumber_cores(cases, workers, cores):
    at_once, threads = runners.share_cores(cases, workers, cores)
    assert 1 <= at_once * threads <= cores


def test_cases_are_planned_and_the_impossible_and_invalid_do_not_stop_them(
    scenario, tmp_path, open_page  # noqa: F811
):  # fmt: skip
    vary = {KEY: [800, -1], "site.limit_kw": "100,2000"}
    result = foundry.sweep(scenario, vary, tmp_path / "out", time_limit_s=5)
    with (tmp_path / "out" / "results.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    assert [row["status"] for row in rows] == ["impossible", "optimal", "invalid", "invalid"]
    assert float(rows[1]["total_cost"]) == pytest.approx(bill(800), abs=0.02)
    assert float(rows[1]["subscription_cost"]) == 80
    schedule = tmp_path / "out" / rows[1]["folder"] / "schedule.json"
    assert json.loads(schedule.read_text())["jobs"][0]["id"] == "H1"
    assert list(result.frame()[KEY]) == [800, 800, -1, -1]
    page = open_page((tmp_path / "out" / "report.html").read_text("utf-8"))
    assert "No plan for 3 of the 4 cases" in page.inner_text("main")


def test_a_rerun_plans_only_what_is_new_failed_or_changed(scenario, tmp_path, planned):
    first = foundry.sweep(scenario, {KEY: "666,900,1000"}, tmp_path)
    assert list(first.frame().status) == ["failed", "feasible", "feasible"]
    assert "no memory" in str(first)
    planned.clear()
    second = foundry.sweep(scenario, {KEY: "666,900..1100:100"}, tmp_path)
    assert (sorted(planned), second.reused) == ([666, 1100], 2)
    assert f"Best: day, {KEY}=1000: 200.00 EUR" in str(second)
    (tmp_path / "orders.csv").write_text("id,energy_kwh\nH1,999\n")
    assert foundry.sweep(scenario, {KEY: "900"}, tmp_path).reused == 0
    assert foundry.sweep(scenario, {KEY: "900"}, tmp_path, seed=1).reused == 0


def test_ctrl_c_keeps_the_cases_that_ended(scenario, tmp_path, planned):
    def interrupt(news):
        if news.startswith("1/"):
            raise KeyboardInterrupt

    result = foundry.sweep(scenario, {KEY: "1,2,3"}, tmp_path, progress=interrupt)
    assert result.interrupted
    assert (tmp_path / "results.csv").read_text().count("not run") == 2
    assert foundry.sweep(scenario, {KEY: "1,2,3"}, tmp_path).reused == 1


def test_a_misspelt_key_is_bad_input(scenario, tmp_path):
    with pytest.raises(foundry.InputError, match="subscribed_kw"):
        foundry.sweep(scenario, {"tariff.subscribd_kw": "1,2"}, tmp_path)


def wait_until(found):
    deadline = time.monotonic() + 300
    while not (value := found()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


@pytest.fixture
def cluster(tmp_path_factory):
    """A real scheduler and two one-thread workers, on loopback and in a folder of their own."""
    distributed = pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:

        def start(*arguments):
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", "dask", *arguments, *local]
            environment = os.environ | {"TMPDIR": str(folder)}
            process = stack.enter_context(subprocess.Popen(command, cwd=folder, env=environment))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0", "--scheduler-file", "address.json")
        written = folder / "address.json"
        wait_until(lambda: written.exists() and written.read_text().rstrip().endswith("}"))
        address = json.loads(written.read_text())["address"]
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield address, client, workers


def test_a_cluster_finishes_without_the_files_and_after_losing_a_worker(
    scenario, tmp_path, cluster
):
    address, client, workers = cluster
    with ThreadPoolExecutor(1) as background:
        options = {"time_limit_s": 5, "scheduler": address}
        running = background.submit(
            foundry.sweep, scenario, {KEY: "700..900:100"}, tmp_path / "out", **options
        )
        wait_until(lambda: running.done() or all(client.processing().values()))
        assert not running.done()
        workers[0].kill()
        scenario.unlink()
        (tmp_path / "orders.csv").unlink()
        frame = running.result(timeout=600).frame()
    assert len(client.nthreads()) == 1
    assert list(frame.total_cost) == pytest.approx([bill(700), bill(800), bill(900)], abs=0.02)
    assert all((tmp_path / "out" / folder / "report.html").exists() for folder in frame.folder)


def test_robust_cases_are_not_taken_from_plain_ones(scenario, tmp_path, planned):
    for robust in (False, True, True):
        foundry.sweep(scenario, {KEY: [800]}, tmp_path / "out", robust=robust)
    assert planned == [800, 800]
