import json
import subprocess
import sys

import pytest

import foundry
from foundry.examples.meter import example_meter
from foundry.files.presets import presets
from tests.report.conftest import open_page  # noqa: F401

TARIFF = """tariff:
  subscribed_kw: 100
  energy_price: 0.1
  subscription_price_per_kw_year: 44640
  fixed_per_month: 744
  overrun: {name: "<b>=over</b>", rule: linear, price_per_kw: 2}
"""
METER = "start,kWh\n" + "".join(
    f"2026-01-20 10:{minute:02},{kwh}\n" for minute, kwh in ((0, 20), (15, 30), (30, 40), (45, 35))
)
SAVING = 2 * (120 - 60) * 8760 - 20 * 44640  # 60 kW less of overruns an hour, for 20 kW more


@pytest.fixture
def files(tmp_path):
    (tmp_path / "meter.csv").write_text(METER)
    (tmp_path / "tariff.yaml").write_text(TARIFF)
    return tmp_path / "meter.csv", tmp_path / "tariff.yaml"


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    (path := tmp_path_factory.mktemp("meter") / "year.csv").write_text(example_meter())
    return path


def test_an_hour_worked_by_hand(files):
    # 80, 120, 160 and 140 kW. A subscribed kW costs 5 for this hour, 1/744 of a month, and saves 2
    # in each interval that it covers: so it pays up to the third highest.
    summary = foundry.assess(*files).summary
    expected = {
        **{"intervals": 4, "energy_kwh": 125, "peak_kw": 160, "energy_cost": 12.5},
        **{"overrun_cost": 240, "total_cost": 252.5, "subscription_cost": 500, "fixed_cost": 1},
        **{"all_in_cost": 753.5, "best_subscribed_kw": 120, "yearly_saving": SAVING},
        "so_far_kw": {"<b>=over</b>": 120},
    }
    assert {key: summary[key] for key in expected} == expected
    assert [row["overrun_cost"] for row in summary["worst"]] == [120, 80, 40]


@pytest.mark.parametrize(
    ("minutes", "means_kw", "noted"),
    [(30, [100, 150], False), (10, [80, 100, 120, 160, 150, 140], True)],
)
def test_the_curve_is_averaged_over_the_tariffs_intervals(files, minutes, means_kw, noted):
    result = foundry.assess(*files, set={"tariff.interval_min": minutes})
    assert result.load_frame().mean_kw.tolist() == means_kw
    assert ("true peaks" in str(result)) == noted


def test_intervals_follow_the_local_clock_and_keep_the_energy(files):
    files[0].write_text(METER.replace("2026-01-20 10:00,20\n", ""))
    summary = foundry.assess(
        *files, timezone="Asia/Kolkata", set={"tariff.interval_min": 60}
    ).summary
    assert (summary["start"], summary["energy_kwh"]) == ("2026-01-20T10:00:00+05:30", 105)


def test_a_plans_load_gives_the_plans_bill_across_a_clock_change(tmp_path):
    (scenario := tmp_path / "day.yaml").write_text("""
horizon: {start: 2026-10-25 00:00, end: 2026-10-25 06:00, timezone: Europe/Paris}
furnaces: [{id: F1, min_kw: 500, max_kw: 500}]
site: {base_load_kw: 50}
tariff:
  subscribed_kw: 300
  energy_price: [{from: "00:00", value: 0.2}, {from: "03:00", value: -0.05}]
  overrun: {rule: root-sum-square, price_per_kw: 1.3, so_far_kw: 200}
jobs: [{id: H1, energy_kwh: 2000}]
""")
    plan = foundry.plan(scenario, method="milp", time_limit_s=5, threads=1)
    plan.write(tmp_path)
    (tmp_path / "tariff.yaml").write_text("tariff:" + scenario.read_text().split("tariff:")[1])
    for tariff in (scenario, tmp_path / "tariff.yaml"):
        summary = foundry.assess(tmp_path / "load.csv", tariff).summary
        for key in ("energy_cost", "overrun_cost", "peak_kw"):
            assert summary[key] == pytest.approx(getattr(plan.summary, key), abs=0.011)


@pytest.mark.parametrize("name", presets())
def test_every_preset_bills_a_year_and_asks_to_be_checked(year, name):
    result = foundry.assess(year, name, set={"tariff.subscribed_kw": 4000})
    assert len(result.months_frame()) == 12
    assert result.charges_frame().cost.sum() == pytest.approx(
        result.summary["overrun_cost"], abs=0.3
    )
    assert result.summary["overrun_cost"] > 0
    assert "against your contract" in presets()[name].read_text()


def test_the_report_has_its_charts_and_keeps_names_as_text(files, tmp_path, open_page):  # noqa: F811
    foundry.assess(*files).write(tmp_path / "out")
    page = open_page((tmp_path / "out" / "report.html").read_text("utf-8"))
    assert page.locator("svg.chart").count() == 3
    assert "<b>=over</b>" in page.inner_text("main")
    decode = "async e => { const i = new Image(); i.src = e.href.baseVal; await i.decode(); return i.height }"  # noqa: E501
    assert page.locator("image").evaluate(decode) == 96


@pytest.mark.parametrize("kw", [0, -5])
def test_an_idle_or_exporting_site_still_gets_a_report(files, tmp_path, kw):
    files[0].write_text(f"start,kW\n2026-01-20 10:00,{kw}\n2026-01-20 10:15,{kw}\n")
    result = foundry.assess(*files)
    assert result.summary["best_subscribed_kw"] == 0
    assert len(result.write(tmp_path / "out")) == 5


def test_bad_requests_are_named(files):
    meter, tariff = files
    with pytest.raises(foundry.InputError, match="Did you mean 'fr-turpe-hta'"):
        foundry.assess(meter, "fr-turpe")
    with pytest.raises(foundry.InputError, match=r"stamps: .*'start' or 'end'"):
        foundry.assess(meter, tariff, stamps="middle")
    with pytest.raises(foundry.InputError, match=r"energy_price: .*starts at 2026-01-20 10:00"):
        foundry.assess(meter, tariff, set={"tariff.energy_price": "[{from: 2027-01-01, value: 1}]"})
    meter.write_text(METER.replace("kWh", "value"))
    with pytest.raises(foundry.InputError, match="--unit kW"):
        foundry.assess(meter, tariff)


def test_the_commands_print_json_and_exit_2_on_a_gap(files):
    def run(*arguments):
        command = [sys.executable, "-m", "foundry", *map(str, arguments), "--json"]
        done = subprocess.run(command, capture_output=True, text=True)
        return done.returncode, json.loads(done.stdout)

    meter, tariff = files
    meter.write_text(METER.replace(",30\n", ",\n"))
    code, shown = run("inspect", meter, "--timezone", "Europe/Paris")
    assert (code, shown["intervals"], shown["unit"], shown["max"]) == (0, 3, "kWh", 40)
    assert shown["gaps"] == [
        {"start": "2026-01-20T10:15:00+01:00", "end": "2026-01-20T10:30:00+01:00"}
    ]
    assert run("assess", meter, "--tariff", tariff)[0] == 2
    code, bill = run("assess", meter, "--tariff", tariff, "--gaps", "zero", "--subscribed-kw", 150)
    assert (code, bill["overrun_cost"]) == (0, 20)
