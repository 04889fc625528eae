"""Supplies, holders, equipment, attendance and lost energy in a plan's outputs."""

from dataclasses import astuple, replace
from datetime import datetime

import numpy as np
import pytest

from foundry.report.findings.activities import furnace_activities
from foundry.report.findings.equipment import equipment_uses
from foundry.report.findings.lateness import late_jobs
from foundry.report.findings.losses import total_loss
from foundry.report.findings.supplies import supply_loads
from foundry.report.floor.dispatch import dispatch_page
from foundry.report.plan.outputs import jobs_frame, plan_figure, summary_text
from foundry.report.plan.page import plan_page
from tests.report import plans
from tests.report.test_outputs import book, made, records, sheet
from tests.report.test_plan_pages import rows
from tests.report.test_text import line


def at(hour, minute):
    return datetime(2026, 3, 3, hour, minute)


def test_the_supply_carries_what_its_two_furnaces_draw():
    # A draws 1,000 kW from minute 10 to 64, and holds at 100 until 79. B draws 200 beside A,
    # then 1,000 until 112, and holds until 120. That is 925 + 993.3 kWh in six hours.
    (load,) = supply_loads(plans.shop())
    assert (load.edges_s / 60).tolist() == [0, 10, 64, 79, 112, 120, 360]
    assert load.total_kw.tolist() == [0, 1200, 1100, 1000, 100, 0]
    assert load.melting.tolist() == [0, 2, 1, 1, 0, 0]
    assert (load.mean_kw, load.full_s / 60) == pytest.approx((319.7, 54), abs=0.05)


def test_a_ladle_is_busy_until_it_is_back_and_a_crane_only_while_it_loads():
    # Of 360 minutes, the ladle is away for 21 + 20 twice. Two of three cranes load for 10 each.
    ladle, crane = equipment_uses(plans.shop())
    assert (np.array(ladle.none_free) / 60).tolist() == [[79, 120], [120, 161]]
    assert (crane.none_free, len(crane.pieces)) == ([], 2)
    assert (ladle.busy_share, crane.busy_share) == pytest.approx((0.228, 0.019), abs=0.001)


def test_the_holder_falls_by_two_tonnes_an_hour_and_rises_by_each_heat():
    # From 2 t at minute 60 it is at its least, 1 t, at 90, and at 0.67 t when A's 4 t come at 100.
    # The line takes 1.37 t more until B's 4 t come at 141.
    (holder,) = plans.shop().audit.holders
    assert np.array(holder.stood_still) / 60 == pytest.approx(np.array([[90, 100]]))
    assert [level_t for _, level_t in holder.filled] == pytest.approx([4.67, 7.3], abs=0.005)


def test_slow_melting_loses_heat_only_for_the_time_that_it_adds():
    # At full power B would gain 900 kW and take 54 minutes. It takes 102, and loses 100 kW in the
    # other 48. The two hold at 100 kW for 15 and 8 minutes. A kWh costs 0.10.
    first, second = (astuple(total_loss(plans.shop(), furnace)) for furnace in (0, 1))
    assert first == pytest.approx((0, 25, 0, 2.5))
    assert second == pytest.approx((80, 13.33, 8, 1.33), abs=0.005)


def test_the_terminal_gives_standstills_and_lost_energy():
    facts = plans.shop()
    assert line(facts, "Lines") == "Lines 10 min standing still for want of metal: Moulding"
    assert line(facts, "Lost") == (
        "Lost 118 kWh 11.83 EUR of the bill; slow melting 80 kWh, holding 38 kWh"
    )


def test_a_plan_without_the_rules_has_nothing_of_them():
    facts, files = made(plans.morning)
    assert line(facts, "Lost") == "Lost 25 kWh 2.50 EUR of the bill, all in holding"
    assert book(files).sheet_names == ["summary", "jobs", "load", "dispatch"]
    facts, files = made(plans.long_night)
    for word in ("Lines", "Lost", "Supplies", "Equipment", "Holder", "Energy lost", "attend"):
        assert word not in files["report.html"] + summary_text(facts)


def test_the_page_has_a_table_and_a_chart_for_each_rule(open_page):
    page = open_page(plan_page(plans.shop()))
    assert rows(page, "#lines") == ["Moulding 1.0–10.0 0.7 7.3 2.0 10 min 07:30–07:40"]
    assert rows(page, "#supplies") == ["Twin F1, F2 1,200 1,200 320 54 min"]
    assert rows(page, "#equipment") == ["Ladle 1 2 20 min 23%", "Crane 3 2 – 2%"]
    assert rows(page, "#losses") == ["F1 0 0.00 25 2.50", "F2 80 8.00 13 1.33"]
    assert {
        *("Ladle", "Crane 1", "Crane 2", "Line stands still"),
        "Holder of Moulding, t: the line stands still for 10 min",
        "Supply Twin, kW at each instant",
    } <= set(page.locator("svg text").all_text_contents())
    assert {
        "Twin, 07:04–07:19: 1,100 kW of 1,200 kW\nF1: 100 kW\nF2: 1,000 kW",
        "Moulding, 07:00–07:40\nFrom 2.0 t to 0.7 t\nLimits 1.0 t and 10.0 t",
        "Ladle: Return after A at F1\n07:40–08:00",
        "F2: Nobody to attend it\n11:00–12:00",
    } <= set(page.locator("[data-tip]").evaluate_all("all => all.map((e) => e.dataset.tip)"))


def test_dispatch_sheets_give_the_line_and_when_tapping_may_start(open_page):
    page = open_page(dispatch_page(plans.shop()))
    job, nobody = rows(page, "#sheet-1-1")
    assert "07:19 Ann · for Moulding · tap from 07:19" in job
    assert nobody == "11:00 to 12:00 Nobody to attend it: no melting or holding"
    assert "07:19 07:40 Unload F1 A 4 t for Moulding · tap from 07:19" in rows(page, "#sheet-1-3")


def test_the_workbook_has_a_sheet_for_supplies_holders_and_equipment():
    files = made(plans.shop)[1]
    assert sheet(files, "supplies")[2] == ["Twin", at(6, 10), at(7, 4), 1200, 1200, 2]
    assert [row[2] for row in sheet(files, "holders") if row[1] == at(7, 40)] == [0.667, 4.667]
    assert sheet(files, "equipment")[2] == ["Ladle", 1, at(7, 40), at(8, 0), "return", "A", "F1"]


def test_a_jobs_row_ends_with_its_line_and_its_losses():
    facts, files = made(plans.shop)
    first, second = (list(row.values())[-5:] for row in records(files["schedule.csv"]))
    assert first == ["Moulding", "2026-03-03T07:19:00+01:00", "0.0", "0.0", "2.5"]
    assert second == ["Moulding", "", "80.0", "8.0", "1.33"]
    assert str(jobs_frame(facts)["tap_from"].dt.tz) == "Europe/Paris"


def test_the_shops_names_stay_text(open_page):
    files = made(plans.nasty_shop)[1]
    names = tuple(sheet(files, name)[1][0] for name in ("holders", "supplies", "equipment"))
    assert names == plans.NASTY[:3]
    assert records(files["schedule.csv"])[0]["line"] == "'=1+1"
    page = open_page(files["report.html"])
    assert all(name in page.inner_text("main") for name in names)
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)


def test_what_the_day_before_still_takes_is_drawn():
    facts = plans.shop()
    supply = replace(facts.day.supplies[0], drawn=((-600, 300, 700.0),), melts=((-600, 300),))
    ladle = replace(facts.day.equipment[0], taken=((-600, 1800),))
    facts = replace(facts, day=replace(facts.day, supplies=(supply,), equipment=(ladle,)))
    (load,), (use,) = supply_loads(facts), equipment_uses(facts)
    assert (load.edges_s[:2].tolist(), load.total_kw[0], load.melting[0]) == ([0, 300], 700, 1)
    # The ladle is away for the first 30 minutes too, which makes 112 of 360.
    assert (use.tasks, use.busy_share) == (2, pytest.approx(0.311, abs=0.001))
    svg = plan_figure(facts).svg
    assert "Twin, 06:00–06:05: 700 kW of 1,200 kW\nThe day before: 700 kW" in svg
    assert "Ladle: From the day before" in svg


def test_a_changeover_starts_once_the_furnace_is_empty():
    # F1 is empty of brass at minute 90, and takes 30 minutes to change to copper.
    (change,) = (a for a in furnace_activities(plans.morning(), 0) if a.kind == "changeover")
    assert (change.start_s / 60, change.end_s / 60, change.detail) == (90, 120, "brass to copper")


def test_lateness_is_laid_to_the_supply_the_ladle_and_tap_from():
    assert [late.reason for late in late_jobs(plans.shop())] == [
        "Melts 48 min longer than at its highest power: supply Twin was full for 54 min. "
        "Held 8 min before unloading: Ladle was in use until 08:00.",
        "Held 15 min before unloading. It may not be unloaded before 07:19.",
    ]


FURNACE = {"min_kw": 500, "max_kw": 1000}
TWINS = ["F1", "F2"]
LINE = {"id": "L", "holder_t": 9, "start_t": 3, "draw_t_per_h": 1}
AWAY = {
    "furnaces": [{"id": "F1", **FURNACE}, {"id": "F2", "attended": True, **FURNACE}],
    "operators": [
        {"id": "O", "shifts": [{"from": "06:00", "to": "06:30"}, {"from": "07:10", "to": "12:00"}]}
    ],
}


@pytest.mark.parametrize(
    ("keys", "load_min", "melt_min", "cause"),
    [
        (
            {"supplies": [{"id": "S", "furnaces": TWINS, "max_kw": 1400}]},
            10,
            70,
            "Waits 50 min before melting: supply S was full until 07:10.",
        ),
        (
            {"supplies": [{"id": "S", "furnaces": TWINS, "max_melting": 1}]},
            60,
            70,
            "It is held up: supply S was full until 07:10.",
        ),
        (
            {"equipment": [{"id": "C", "for": ["load"], "return_min": 50}]},
            60,
            70,
            "Loaded 1 h after its release: C was in use until 07:00.",
        ),
        (AWAY, 10, 70, "Waits 50 min before melting: F2 was unattended until 07:10."),
        ({"lines": [LINE]}, 0, 10, "On L it follows A, unloaded at 07:10."),
        (
            {"lines": [LINE | {"holder_t": 5}]},
            50,
            60,
            "The holder of L has no room for it until 08:00.",
        ),
    ],
)
def test_a_late_job_names_the_rule_in_its_way(keys, load_min, melt_min, cause):
    job = {
        "energy_kwh": 1000,
        "tonnes": 2,
        "load_min": 10,
        "line": "L" if "lines" in keys else None,
    }
    jobs = [{"id": "A", **job}, {"id": "B", "due": "07:05", **job}]
    day = plans.day_of(**{"furnaces": [{"id": n, **FURNACE} for n in TWINS], "jobs": jobs} | keys)
    operator, end_min = "O" if day.operators else None, melt_min + 60
    first = plans.heat(day, "A", "F1", (0, 10), [(10, 70, 1000)], (70, 70), operator)
    load, melt = (load_min, load_min + 10), [(melt_min, end_min, 1000)]
    second = plans.heat(day, "B", "F2", load, melt, (end_min, end_min), operator)
    (late,) = late_jobs(plans.facts_of(day, [first, second]))
    assert cause in late.reason
