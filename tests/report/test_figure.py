"""What a plan's figure tells apart, read from its SVG."""

from xml.etree import ElementTree

from foundry.report.draw import palette
from foundry.report.findings.overruns import paid_peaks
from foundry.report.plan.outputs import plan_figure, summary_text
from tests.report import plans


def drawn(facts, name):
    return ElementTree.fromstring(plan_figure(facts).svg).findall(f".//{{*}}{name}")


def texts(facts):
    return [text.text for text in drawn(facts, "text")]


def test_each_furnace_has_one_colour_of_its_own_in_its_row_and_in_the_load():
    facts = plans.back_to_back("2026-03-03 06:00", "2026-03-03 12:00", 6, 1)
    colours = [palette.furnace_colour(index) for index in range(21)]
    melts = [box.get("fill") for box in drawn(facts, "rect") if box.get("shape-rendering")]
    assert len(set(colours)) == 21
    assert [fill for fill in dict.fromkeys(melts) if fill in colours] == colours[:6]
    assert [a.get("fill") for a in drawn(facts, "path") if a.get("fill") in colours] == colours[:6]


def test_a_jobs_alloy_has_a_mark_that_the_legend_explains():
    shown = texts(plans.morning())
    assert {"A ● brass", "B ● brass", "C ▲ copper +30 min"} <= set(shown)
    assert shown[shown.index("▲") + 1] == "copper"


def test_a_plants_only_alloy_is_named_once():
    day = plans.day_of(alloys={"tin": {}}, jobs=[{"id": "A", "energy_kwh": 100, "alloy": "tin"}])
    facts = plans.facts_of(day, [plans.heat(day, "A", "F1", (0, 0), [(0, 6, 1000)], (6, 6))])
    assert [text for text in texts(facts) if "tin" in text] == ["Furnaces, melting tin"]


def test_the_peak_already_paid_is_a_line_until_its_month_ends():
    facts = plans.demand_charge()  # from 20:00 on 31 March
    ((_, paid_kw),) = paid_peaks(facts)
    assert paid_kw[15:17].tolist() == [900, float("inf")]
    assert "Peak already paid 900 kW" in texts(facts)
    assert "900 kW already paid for" in summary_text(facts)
    assert paid_peaks(plans.morning()) == []
