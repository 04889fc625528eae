"""What the dispatch sheets tell a melter."""

import re
from dataclasses import replace

from foundry.model.progress import Change
from foundry.report.floor.dispatch import dispatch_page
from tests.report import plans


def words(html):
    return " ".join(re.sub(r"<[^>]*>", " ", html.partition("<main>")[2]).split())


def test_times_are_whole_minutes_and_set_points_differ():
    melt = [(0, 10, 409), (10, 29 + 59 / 60, 410), (29 + 59 / 60, 30.2, 900), (30.2, 60, 600)]
    kwh = sum(kw * (end - start) / 60 for start, end, kw in melt)
    day = plans.day_of(jobs=[{"id": "A", "energy_kwh": kwh}])
    facts = plans.facts_of(day, [plans.heat(day, "A", "F1", (0, 0), melt, (60.1, 60.1))])
    sheet = words(dispatch_page(facts))
    assert "06:00 410 kW 06:30 600 kW 07:00 off" in sheet
    assert "Site cap" not in sheet


def test_the_cap_is_the_subscription_except_in_hours_with_a_planned_overrun():
    sheet = words(dispatch_page(plans.morning()))
    assert "Site cap , 15-minute mean: 06:00 2,000 kW 08:00 1,500 kW" in sheet


def test_a_replan_marks_the_rows_that_changed_and_are_still_to_do():
    facts = plans.morning()
    changes = [Change("A", "power", ""), Change("C", "moved", ""), Change("X", "cancelled", "")]
    changes.append(Change("Ann", "break", "now at 08:30"))
    schedule = facts.schedule.model_copy(update={"replanned_at": facts.day.moment(100 * 60)})
    page = dispatch_page(replace(facts, schedule=schedule, changes=tuple(changes)))
    marked = [row for row in re.findall(r"<tr.*?</tr>", page, re.S) if "<mark>" in row]
    kinds = [re.search("Change over|Load|Break|Unload|kWh", row)[0] for row in marked]
    assert kinds == ["Change over", "kWh", "Load", "Break", "Unload"]
    assert not any("<b>A</b>" in row or "<b>B</b>" in row for row in marked)
    assert "cancelled: X" in page
