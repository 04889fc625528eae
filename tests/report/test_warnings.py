"""A doubt about the input stands at the head of every output."""

import io
import json

import pytest
from python_calamine import CalamineWorkbook

import foundry
from foundry.model.resolving.resolve import resolve
from foundry.report.plan.outputs import plan_files

pytestmark = pytest.mark.filterwarnings("ignore::foundry.model.errors.ReadingNote")
DAY = {
    "horizon": {"start": "2026-03-03 06:00", "end": "2026-03-03 18:00", "timezone": "UTC"},
    "furnaces": [{"id": "F1", "min_kw": 200, "max_kw": 1000}],
    "tariff": {"energy_price": 0.1},
}


def with_jobs(*jobs):
    return DAY | {"jobs": [{"id": f"J{n}", "energy_kwh": 500} | job for n, job in enumerate(jobs)]}


def warnings_of(keys):
    return " ".join(resolve(foundry.load_scenario(keys)).warnings)


@pytest.mark.usefixtures("compiled")
def test_every_output_begins_with_the_warning():
    scenario = foundry.load_scenario(with_jobs({"id": "<b>", "due": "2026-02-20 12:00"}))
    plan = foundry.plan(scenario, rounds=1, threads=1)
    (warning,), files = plan.summary.warnings, plan_files(plan.facts)
    assert "due before the horizon starts" in warning
    verdict, fit = foundry.check(scenario, plan.schedule), foundry.check(scenario)
    played = foundry.simulate(scenario, plan.schedule, days=5)
    for result in (plan, verdict, fit, played):
        assert str(result).startswith(f"Warning: {warning[:60]}")
    stored = json.loads(files["schedule.json"])["summary"]
    for record in (stored, verdict.to_dict(), fit.to_dict(), played.to_dict()):
        assert record["warnings"][0] == warning
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(files["schedule.xlsx"])).get_sheet_by_index(0)
    assert sheet.to_python()[1][:2] == ["Warning", warning]
    shown = warning.replace("<b>", "&lt;b&gt;").replace("'", "&#39;")
    assert files["report.html"].index(shown) < files["report.html"].index('class="cards"')
    assert shown in files["dispatch.html"].partition('class="sheet"')[2]


@pytest.mark.parametrize(
    ("jobs", "said"),
    [
        ([{"due": "2026-03-02 12:00"}] * 2 + [{"due": "12:00"}], "2 of 3 jobs are due before"),
        ([{"due": "2025-03-09 12:00"}] + [{"due": "12:00"}] * 9, "One job is due before"),
        ([{"release": "2026-03-13 06:00"}] * 2, "released only after the horizon ends"),
        ([{"due": "2026-04-03 12:00"}, {"due": "2026-05-03 12:00"}], "due weeks after"),
    ],
)
def test_jobs_of_another_date_are_doubted(jobs, said):
    assert said in warnings_of(with_jobs(*jobs))


def test_a_little_backlog_and_some_work_ahead_are_not():
    dues = ("2026-03-02 12:00", "05:00", "2026-03-20 12:00")
    assert warnings_of(with_jobs(*({"due": due} for due in dues))) == ""


@pytest.mark.parametrize(
    ("date", "hours", "said"),
    [("2025-03-03", 24, "the whole horizon"), ("2026-03-03", 8, "most of"), ("2026-03-03", 16, "")],
)
def test_prices_that_end_too_soon_are_doubted(tmp_path, date, hours, said):
    rows = "".join(f"{date} {hour:02}:00,{50 + hour}\n" for hour in range(hours))
    (file := tmp_path / "prices.csv").write_text(f"start,EUR/MWh\n{rows}")
    found = warnings_of(with_jobs({}) | {"tariff": {"energy_price": {"file": str(file)}}})
    assert said in found if said else not found
