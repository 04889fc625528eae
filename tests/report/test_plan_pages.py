"""report.html and dispatch.html in a real browser."""

import re

import pytest

from foundry.report.floor.dispatch import dispatch_page
from foundry.report.plan.page import plan_page
from tests.report import plans

# Each pair of a chart's texts that overlap, and each text that the chart's edge cuts.
CLASHES = """() => [...document.querySelectorAll("svg.chart")].flatMap((svg) => {
  const frame = svg.getBoundingClientRect();
  const texts = [...svg.querySelectorAll("text")]
    .map((text) => [text.textContent, text.getBoundingClientRect()]).filter(([, a]) => a.width);
  return texts.flatMap(([name, a], index) => [
    ...(a.left < frame.left - 1 || a.right > frame.right + 1 ? [[name, "edge"]] : []),
    ...texts.slice(0, index)
      .filter(([, b]) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
                      && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 4)
      .map(([other]) => [name, other]),
  ]);
})"""


def rows(page, selector):
    return [
        " ".join(text.split()) for text in page.locator(f"{selector} tbody tr").all_inner_texts()
    ]


def printed_pages(page):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4")))


@pytest.mark.parametrize("make", plans.ALL)
def test_every_kind_of_plan_is_legible(open_page, make):
    facts = make()
    page = open_page(plan_page(facts))
    assert page.locator("figure:visible").count() == 1
    assert page.locator("figure:visible [data-job]").count() == len(facts.audit.runs)
    assert page.evaluate(CLASHES) == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert not re.search(r"\b(nan|inf)\b", page.locator("main").inner_html())


def test_the_verdict_the_bill_the_saving_and_the_gap_come_first(open_page):
    facts = plans.with_summary(plans.morning(), baseline_cost=1000, saving=137.5, gap_percent=0.5)
    page = open_page(plan_page(facts))
    values = page.locator(".card .value").all_inner_texts()
    assert values[:4] == ["1 of 3 late", "137.50 EUR", "862.50 EUR", "0.50%"]
    assert page.locator(".slim").bounding_box()["y"] < page.locator("svg").bounding_box()["y"]


def test_the_tables_name_the_jobs_behind_overruns_lateness_and_cost(open_page):
    page = open_page(plan_page(plans.morning()))
    assert rows(page, "#overruns") == ["06:45–07:15 500 kW 500.00 A, B"]
    (late,) = rows(page, "#lateness")
    assert late.startswith("C F1 09:15 09:45 30 min")
    assert "F1 was changing from brass to copper until 08:00" in late
    assert rows(page, "#bill") == ["Energy 3,625 kWh 362.50", "Overrun 1,000 kW 500.00"]
    assert rows(page, "#tonnes") == ["brass 6.0 300 630.00 105.00"]
    assert page.locator("#jobs .cost").all_inner_texts() == [
        *("350.00", "280.00", "62.50", "170.00"),
        "862.50",
    ]


def test_hovering_gives_a_heats_and_an_intervals_details(open_page):
    page = open_page(plan_page(plans.morning()))
    page.set_viewport_size({"width": 1280, "height": 1400})  # scrolling would hide the tip
    tip = page.locator("#tip")
    assert tip.is_hidden()
    page.hover('[data-job="C"]')
    assert tip.inner_text().splitlines() == [
        "C on F1",
        "copper, 600 kWh",
        "08:00–08:15 load by Ann",
        "08:15–08:45 melt at 900 kW",
        "08:45–09:15 melt at 300 kW",
        "09:15–09:30 hold at 100 kW",
        "09:30–09:45 unload by Ann",
        "Due 09:15: 30 min late",
    ]
    page.hover('[data-interval="3"]')
    assert "06:45–07:00: 2,000 kW\n500 kW over the subscription" in tip.inner_text()
    assert "F2: 800 kW" in tip.inner_text()
    page.hover('[data-tip^="F1: Changeover"]')
    assert tip.inner_text() == "F1: Changeover from brass to copper\n07:30–08:00"
    page.hover("h1")
    assert tip.is_hidden()


def test_the_gantt_and_the_load_share_one_time_axis(open_page):
    page = open_page(plan_page(plans.morning()))
    heat, interval = (
        page.locator(s).bounding_box() for s in ('[data-job="C"]', '[data-interval="8"]')
    )
    assert heat["x"] == pytest.approx(interval["x"], abs=0.1)  # both 08:00
    assert heat["width"] == pytest.approx(7 * interval["width"], abs=0.2)


def test_a_week_has_a_tab_for_each_day_and_prints_them_all(open_page):
    page = open_page(plan_page(plans.week()))
    page.get_by_role("button", name="Wed 4 Mar").click()
    assert "Wed 4 Mar 2026, 06:00" in page.locator("svg:visible").get_attribute("aria-label")
    assert page.locator("svg:visible text", has_text="H120").count() == 1
    assert page.locator("#jobs tbody tr").nth(300).is_hidden()
    page.get_by_role("button", name="Show all 361 rows").click()
    assert page.locator("#jobs tbody tr").nth(300).is_visible()
    page.emulate_media(media="print")
    assert page.locator("svg:visible").count() == 8
    assert page.evaluate(CLASHES) == []


def test_a_replan_shows_now_the_stopped_heat_and_what_changed(open_page):
    page = open_page(plan_page(plans.replanned()))
    assert {"Now, 07:00", "A stopped"} <= set(page.locator("svg text").all_text_contents())
    assert rows(page, "#changes") == ["A restarted on F2 at 07:00"]
    assert rows(page, "#tonnes") == ["No alloy given 2.0 750 150.00 75.00"]  # with the lost heat


@pytest.mark.parametrize("make_page", [plan_page, dispatch_page])
def test_names_stay_text(open_page, make_page):
    page = open_page(make_page(plans.nasty()))
    for name in plans.NASTY[:6]:
        assert name in page.inner_text("main")
    for index, heat in enumerate(page.locator("[data-job]").all()):
        heat.hover()
        assert plans.NASTY[(0, 2, 1)[index]] in page.inner_text("#tip")
    assert page.title().startswith("</title><script>")
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)
    assert page.evaluate("window.hacked") is None


def test_dispatch_sheets_give_set_points_changeovers_and_breaks(open_page):
    page = open_page(dispatch_page(plans.morning()))
    assert rows(page, "#sheet-1-1")[1:] == [
        "07:30 to 08:00 Change over from brass to copper",
        "C copper 600 kWh 08:00 Ann 08:15 900 kW 08:45 300 kW 09:15 hold at 100 kW 09:30 off "
        "09:30 Ann 09:15 30 min late",
    ]
    assert "10:00 to 11:00 Furnace down" in rows(page, "#sheet-1-2")
    assert rows(page, "#sheet-1-3")[-3:] == [
        "08:30 to 09:00 Break",
        "09:30 09:45 Unload F1 C copper",
        "11:00 to 12:00 Off shift",
    ]


@pytest.mark.parametrize(("make", "sheets"), [(plans.morning, 3), (plans.busy_operator, 3)])
def test_each_dispatch_sheet_prints_on_one_page(open_page, make, sheets):
    assert printed_pages(open_page(dispatch_page(make()))) == sheets


def test_a_long_plan_has_a_dispatch_sheet_a_day(open_page):
    facts = plans.back_to_back(
        "2026-03-02 06:00", "2026-03-06 06:00", 2, 30
    )  # the last day is idle
    assert printed_pages(open_page(dispatch_page(facts))) == 2 * 3
