"""The planner's seven journeys, in a real browser against a real server."""

import io
import re
import shutil
import zipfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

import foundry
from tests.web.plant import DATE, C, Server, at, make_folder, prices

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=120_000)  # only so that a failure ends
ROOT = Path(__file__).parents[2]
# So that no test waits for the next poll of an idle page or of a furnace view.
HURRY = """{
  const wait = setTimeout;
  window.setTimeout = (then, ms) => wait(then, ms > 1000 && ms <= 2000 ? 200 : ms);
}"""


@pytest.fixture(scope="module")
def server(browser, compiled, tmp_path_factory):
    home = tmp_path_factory.mktemp("journeys")
    shutil.copytree(ROOT / "config", home / "config")
    shutil.copytree(ROOT / "scenarios", home / "days", ignore=shutil.ignore_patterns("versions"))
    with Server(make_folder(home / "days")) as running:
        yield running


@pytest.fixture
def page(browser, server):
    """The test fails on a script's error, a dialog, or a request to anywhere else."""
    context, troubles = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(120_000)
    context.add_init_script(HURRY)
    context.on("weberror", lambda error: troubles.append(error.error))
    context.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    context.on("request", lambda sent: server.host in sent.url or troubles.append(sent.url))
    context.on("console", lambda said: "Security" in said.text and troubles.append(said.text))
    opened = context.new_page()
    opened.goto(server.address)
    yield opened
    context.close()
    assert troubles == []


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def open_planned(page, server, name, *text):
    day = server.day(name, *text)
    assert server.search(day, 0)["latest"] == 1
    page.goto(f"http://{server.host}/#/day/{day['source']}/{DATE}/plan")
    expect(page.locator(".canvas")).to_have_attribute("data-plan", "1")
    return server.root / "versions" / name / DATE


def accept(page, home, number):
    """Returns the new version's jobs, once `foundry check` has accepted its files."""
    press(page, "Accept")
    expect(page.locator(".canvas")).to_have_attribute("data-plan", str(number))
    files = home / f"{number:03}" / "scenario.yaml", home / f"{number:03}" / "schedule.json"
    assert foundry.check(*files).valid
    return {job.id: job for job in foundry.load_schedule(files[1]).jobs}


def heat(page, name):
    return page.get_by_role(
        "button", name=re.compile(f"^{re.escape(name)} on ".replace("/", r"\/"))
    )


def file(name, text):
    return {"name": name, "mimeType": "text/csv", "buffer": text.encode("cp1252")}


def drop(page, zone, name, text):
    """As from a file manager."""
    carried = page.evaluate_handle(
        "([name, text]) => { const own = new DataTransfer();"
        " own.items.add(new File([text], name)); return own; }",
        [name, text],
    )
    page.locator(".drop", has_text=zone).dispatch_event("drop", {"dataTransfer": carried})


def test_1_todays_files_are_dropped_in_corrected_at_their_rows_and_planned(page, server):
    page.get_by_label("Date for Small day").first.fill("2026-03-10")
    page.get_by_role("button", name="Open Small day").first.click()
    expect(page.get_by_text("The prices end before this day begins")).to_be_visible()
    page.get_by_label("Today's prices").set_input_files(file("spot.csv", prices("2026-03-10", 50)))
    expect(page.get_by_text(re.compile("spot.csv: .* in EUR/MWh, 24 intervals"))).to_be_visible()
    book = "Auftrag;kWh;Ofen;Kunde\nK1;800;F1;Müller\nK2;viel;F1;<b>\nK3;600;F9;\n"
    drop(page, "Today's order book", "Aufträge.csv", book)
    expect(page.locator("tr.faulty th")).to_have_text("3")
    expect(page.locator("tr.faulty + tr")).to_contain_text("'viel'")
    with page.expect_response("**/api/draft?"):
        page.get_by_label("Row 3, column 2").fill("700")
    page.reload()
    expect(page.get_by_label("Row 3, column 2")).to_have_value("700")
    press(page, "Read it again")
    expect(page.locator("tr:has([aria-invalid]) th")).to_have_text("4")
    expect(page.locator("tr:has([aria-invalid]) + tr")).to_contain_text("no furnace 'F9'")
    press(page, "1 thing to correct")
    expect(page.get_by_label("Furnaces of row 3")).to_be_focused()
    page.get_by_label("Furnaces of row 3").fill("F1, F2")
    page.keyboard.press("Enter")
    expect(page.get_by_text("3 jobs, 2,100 kWh")).to_be_visible()
    press(page, "Remove row 1")
    expect(page.get_by_text("2 jobs, 1,300 kWh")).to_be_visible()
    drop(page, "Today's order book", "wrong.csv", "a,b\n1,2\n")
    press(page, "Replace them")
    expect(page.locator(".cells")).to_be_visible()
    page.reload()
    press(page, "Undo dropping in wrong.csv")
    expect(page.get_by_role("cell", name="<b>")).to_be_visible()
    press(page, "Plan the day")
    expect(page.locator(".strip [data-figure=Bill]")).to_contain_text("65.00")  # at 0.05 a kWh


def test_1_headings_are_renamed_and_cells_are_typed_as_in_the_forms(page, server):
    page.get_by_label("Add a scenario").set_input_files(file("part.yaml", "name: Part"))
    expect(page.locator("#toast")).to_contain_text("It has no horizon")
    page.set_viewport_size({"width": 820, "height": 1180})
    page.goto(f"http://{server.host}/#/day/day.yaml/{DATE}/jobs")
    book = "id;kWh;Wanted;Tonnes;Customer\nK1;800;14:00;2;Eisengießerei Müller und Söhne\n"
    page.get_by_label("Today's order book").set_input_files(file("book.csv", book))
    press(page, "Change its headings")
    page.get_by_label("Row 1, column 3").fill("due")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Due of row 1")).to_have_value("14:00")
    cells = [("Due", "1410", "14:10"), ("Release", "555", f"{DATE} 05:55")]
    for label, typed, read in (*cells, ("Energy, kWh", "900,0", "900.0")):
        page.get_by_label(f"{label} of row 1").fill(typed)
        page.keyboard.press("Enter")
        expect(page.get_by_label(f"{label} of row 1")).to_have_value(read)
    expect(page.get_by_text("1 job, 900 kWh")).to_be_visible()
    with page.expect_response("**/api/draft?"):
        page.get_by_label("Tonnes of row 1").fill("2,5")  # and the cell is not left
    other = page.context.new_page()
    other.goto(page.url)
    expect(other.get_by_text("1 job, 1,125 kWh")).to_be_visible()
    other.get_by_label("Energy, kWh of row 1").fill("1.200")
    other.keyboard.press("Enter")
    expect(page.locator("tr.fault")).to_contain_text("is that 1200, or 1.2?")
    remove = page.get_by_label("Remove row 1").bounding_box()
    assert remove["x"] + remove["width"] < 820


def test_1_a_day_that_is_running_is_planned_from_now(page, server):
    began = datetime.now(UTC) - timedelta(hours=2)
    ends = began + timedelta(hours=9)
    horizon = f"{{start: {began:%F %H}:00, end: {ends:%F %H}:00, timezone: UTC}}"
    text = f"include: [plant/plant.yaml]\nhorizon: {horizon}\njobs: [{{id: A, energy_kwh: 500}}]"
    server.day("running", text)
    page.goto(f"http://{server.host}/#/day/running.yaml/{began:%F}/jobs")
    expect(page.get_by_label("This day has begun: plan it from now")).to_be_checked()
    press(page, "Plan the day")
    expect(page.locator(".heat")).to_have_count(1)
    [written] = (server.root / "versions" / "running").glob("*/001/schedule.json")
    schedule = foundry.load_schedule(written)
    assert began + timedelta(hours=1) < schedule.replanned_at <= schedule.jobs[0].load.start


def test_1_a_plant_is_set_up_corrected_and_planned_from_casting_orders(page, server):
    page.get_by_role("link", name="My own plant").click()
    press(page, "Add a furnace")
    page.get_by_label("Highest power, kW").last.fill("4.000")
    page.keyboard.press("Tab")
    press(page, "4000")
    page.get_by_label("Energy price, per kWh").first.fill("0,2")
    page.get_by_label("Lowest power, kW").last.fill("9000")
    press(page, "Save, and add the jobs")
    expect(page.locator(".entry .notice.bad")).to_contain_text("above “Highest power”, 4000")
    page.reload()
    page.get_by_label("Lowest power, kW").last.fill("900")
    press(page, "Save, and add the jobs")
    book = "Order;Alloy;Pieces;kg per mould\nFA-1;grey iron;40;50\n"
    drop(page, "Today's order book", "erp.csv", book)
    expect(page.get_by_role("cell", name="FA-1, 40 moulds")).to_be_visible()
    press(page, "Plan the day")
    expect(page.locator(".strip [data-figure=Bill]")).to_contain_text("224.00")  # 2 t at 560 kWh
    assert "- {id: F2, min_kw: 900, max_kw: 4000," in (server.root / "my-plant.yaml").read_text()


def test_2_a_search_is_watched_and_stopped_and_another_is_robust(page, server):
    press(page, "Open Pipe plant, Tuesday")
    page.get_by_label("Search up to").select_option("10 min")
    press(page, "Plan the day")
    expect(page.locator(".search [data-figure=Gap]")).to_contain_text("%")
    expect(page.locator(".search [data-figure=Bill]")).to_contain_text("EUR")
    page.reload()  # the search is the server's, not the page's
    press(page, "Stop and keep the best")
    expect(page.locator(".heat")).to_have_count(36)
    expect(page.locator("#figures")).to_contain_text("interrupted")

    home = open_planned(page, server, "robust")
    page.get_by_label("Kind of plan").select_option("Robust")
    page.get_by_label("Search up to").evaluate("list => list.add(new Option('2 s', 2, true, true))")
    press(page, "Plan")
    accept(page, home, 2)
    expect(page.locator("#figures")).to_contain_text("which includes the room for slips")


def test_3_the_page_shows_what_the_report_does_and_a_line_for_now(page, server):
    home = open_planned(page, server, "shop", _SHOP)
    for heading in ("Furnaces", "Holder of Moulding", "Supply Twin", "Site load"):
        expect(page.locator(".chart-box")).to_contain_text(heading)
    report = page.context.new_page()
    report.goto(f"http://{server.host}/files/shop.yaml/{DATE}/1/report.html")
    for section in ("#lateness", "#spreads"):
        assert page.locator(section).inner_text() == report.locator(section).inner_text()
    expect(page.locator("#lateness")).to_contain_text("Urgent")
    bill = foundry.load_schedule(home / "001" / "schedule.json").summary.total_cost
    expect(page.locator(".strip [data-figure=Bill]")).to_contain_text(f"{bill:,.2f}")
    for _ in range(2):  # until the chart scrolls, as a week's does
        with page.expect_response("**/api/chart?*"):
            press(page, "Zoom in")
    page.locator(".scroller").evaluate("box => (box.scrollLeft = 0)")
    page.get_by_role("button", name="Now 06:00").click()
    page.get_by_label("It is now", exact=True).fill("1000")
    press(page, "Set")
    expect(page.locator(".ticks b")).to_be_in_viewport()
    expect(page.locator(".ticks b")).to_have_text("10:00")
    line, tick = (
        page.locator(s).bounding_box() for s in (".now-line", ".ticks span:text('10:00')")
    )
    assert line["x"] == pytest.approx(tick["x"] + tick["width"] / 2, abs=2)


def test_4_a_heat_is_moved_by_pointer_and_by_keys_and_that_is_undone(page, server):
    home, day = open_planned(page, server, "moves"), {"source": "moves.yaml", "date": DATE}
    box = heat(page, C).bounding_box()
    tick = page.locator(".ticks span:text('14:00')").bounding_box()
    page.mouse.move(box["x"] + 5, box["y"] + 9)
    page.mouse.down()
    page.mouse.move(tick["x"] + tick["width"] / 2 + 5, box["y"] + 9, steps=3)
    expect(page.locator(".ghost")).to_have_text(f"{C} to F1 at 14:00")
    page.mouse.up()
    # Its 1,000 kWh cost 0.20 more each in the afternoon.
    expect(page.locator(".proposal [data-figure=total_cost]")).to_contain_text("+200.00")
    expect(page.locator(".moves li")).to_have_text(re.compile("later, at 14:00"))
    assert not (home / "002").exists()
    assert accept(page, home, 2)[C].load.start.timestamp() == at("14:00")

    heat(page, "A").press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator(".ending")).to_contain_text("“Capacity” of 2, below its 4 tonnes")
    for _ in range(8):
        heat(page, "A").press("Shift+ArrowRight")
    page.keyboard.press("Enter")
    expect(page.locator(".ending")).to_contain_text(f"{C} is pinned to 14:00")
    heat(page, "A").press("ArrowRight")
    page.keyboard.press("Enter")
    expect(page.locator(".proposal")).to_contain_text("A pinned to F1 at 06:05")
    expect(page.locator(".live")).to_be_focused()
    for key in ("Tab", "Tab", "Enter"):  # past Accept, to Discard
        page.keyboard.press(key)

    stale = page.context.new_page()
    stale.goto(page.url)
    expect(stale.locator(".canvas")).to_have_attribute("data-plan", "2")
    press(page, "Undo")
    expect(page.locator(".strip [data-figure=Bill]")).to_contain_text("300.00")
    expect(stale.locator(".banner")).to_contain_text("version 3 was accepted elsewhere")
    press(stale, "Undo")
    expect(stale.locator("#toast")).to_contain_text("Nothing was changed")
    page.get_by_role("link", name="Versions").click()
    expect(page.locator(".compare [data-figure=total_cost]")).to_contain_text("−200.00")
    press(page, "Publish")
    expect(page.locator("td .badge.good")).to_have_text("published")
    server.send("POST", "/api/withdraw", {"day": day, "base": 3})  # the tests share one floor
    assert sorted(path.name for path in home.iterdir()) == ["001", "002", "003", "withdrawn.json"]


def test_5_what_happens_is_reported_and_the_rest_is_replanned(page, server):
    home = open_planned(page, server, "events")

    def report(form, title, **fields):
        press(page, form)
        for label, value in fields.items():
            control = page.locator("dialog").get_by_label(
                re.compile(f"^{label.replace('_', '.*')}")
            )
            is_choice = control.first.evaluate("e => e.tagName") == "SELECT"
            control.first.select_option(value) if is_choice else control.first.fill(value)
        press(page, "Replan from now")
        expect(page.locator(".proposal")).to_contain_text(title)
        expect(page.locator(".live")).to_be_focused()

    report("Cancel a heat", f"{C} cancelled", It_is="0700", Heat=C)
    press(page, "Discard")
    expect(page.get_by_role("button", name="Now 06:00")).to_be_visible()
    report("Furnace down", "A was in F1, and is melted again", It_is="06:40", Back_at="07:00")
    assert accept(page, home, 2)["A"].load.start.timestamp() >= at("07:00")
    report("Rush order", "Rush order Rush-1", Energy="500", Due="08:00")
    press(page, "Late start")
    expect(page.locator("dialog")).not_to_contain_text("Rush-1")  # the floor has not heard of it
    press(page, "Close")
    report("Late start", "007 starts late, at 10:30", Heat="007", Loading="10:30")
    report("Cancel a heat", f"{C} cancelled", Heat=C)
    page.get_by_role("link", name="Versions").click()
    expect(page.get_by_label("Go back to version 1")).to_be_disabled()
    page.get_by_role("link", name="Plan", exact=True).click()
    jobs = accept(page, home, 3)
    assert set(jobs) == {"A", "007", "Rush-1"}
    page.get_by_role("link", name="Jobs and prices").click()
    expect(page.get_by_label("Job of row 3")).to_have_value("Rush-1")
    page.get_by_role("link", name="Plan", exact=True).click()
    assert at("06:40") <= jobs["Rush-1"].load.start.timestamp() < at("08:00")
    assert jobs["007"].load.start.timestamp() >= at("10:30")
    report(
        "Heat tapped",
        "007 tapped at 15:00, with 990",
        It_is="15:30",
        Heat="007",
        Unloading="15:00",
        Energy="990",
    )
    assert accept(page, home, 4)["007"].unload.end.timestamp() == at("15:00")
    page.get_by_role("link", name="Versions").click()
    page.get_by_label("Go back to version 1").click()
    expect(page.locator(".proposal")).to_contain_text("What has happened since stays")
    assert accept(page, home, 5)["A"].load.start.timestamp() >= at("07:00")


def test_5_a_proposal_or_an_edit_that_was_left_waiting_says_so(page, server):
    home = open_planned(page, server, "waiting")
    page.get_by_role("link", name="Jobs and prices").click()
    press(page, "Remove row 2")
    expect(page.get_by_text("2 jobs, 2,000 kWh")).to_be_visible()
    page.get_by_role("link", name="Plan", exact=True).click()
    expect(page.locator(".wide .notice")).to_contain_text("are not in this plan")
    heat(page, "A").press("ArrowRight")
    page.keyboard.press("Enter")
    expect(page.locator(".proposal")).to_contain_text("A pinned to F1 at 06:05")
    page.get_by_role("button", name="Now 06:00").click()
    page.get_by_label("It is now", exact=True).fill("0630")
    press(page, "Set")
    expect(page.locator(".proposal .notice:visible")).to_contain_text(
        "A at 06:00, which has passed"
    )
    press(page, "Bring it up to date")
    expect(page.locator(".proposal")).to_contain_text("A is not moved after all")
    page.get_by_role("button", name="Now 06:30").click()
    press(page, "Back to the start")  # as in a second tab, which was never told the time
    expect(page.get_by_role("button", name="Now 06:30, the last replan")).to_be_visible()
    assert accept(page, home, 2)["A"].load.start.timestamp() == at("06:00")
    page.get_by_role("link", name="Jobs and prices").first.click()
    expect(page.get_by_text("2 jobs, 2,000 kWh")).to_be_visible()
    expect(page.get_by_text("Edited; not in a version")).to_be_visible()


def test_6_a_furnace_follows_the_published_plan_and_the_papers_are_its_own(page, server, browser):
    home = open_planned(page, server, "floor")
    page.get_by_role("link", name="Shop floor").click()
    with browser.new_context() as screens:
        screens.add_init_script(HURRY)
        screen = screens.new_page()
        screen.goto(f"{page.get_by_label('Address of F1').input_value()}&at={at('06:01')}")
        expect(screen.locator("h1")).to_have_text("No plan is published for F1.")
        press(page, "Publish version 1")
        expect(screen.locator(".present")).to_have_text("NowLoadA · 4 t")
        first_kw = foundry.load_schedule(home / "001" / "schedule.json").jobs[0].melt[0].kw
        expect(screen.locator(".next .order")).to_have_text(re.compile(f"Wait|{first_kw:,.0f} kW"))

        with page.expect_download() as download:
            page.get_by_role("link", name="Download the workbook").click()
        workbook = Path(download.value.path()).read_bytes()
        assert "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(workbook)).namelist()
        page.context.add_init_script("window.print = () => (document.title = 'printed')")
        with page.expect_popup() as sheets:
            press(page, "Print the dispatch sheets")
        expect(sheets.value).to_have_title("printed")
        expect(sheets.value.locator(".sheet h2")).to_have_text(["Furnace F1", "Furnace F2"])
        expect(sheets.value.locator(".sheet").last).to_contain_text("version 1, published")

        page.get_by_role("link", name="Plan", exact=True).click()
        heat(page, "A").press("Shift+ArrowRight")
        page.keyboard.press("Enter")
        accept(page, home, 2)
        assert server.send("GET", "/api/floor", name="F1")[1]["plan"]["version"] == 1
        page.get_by_role("link", name="Shop floor").click()
        workbook = page.get_by_role("link", name="Download the workbook")
        expect(workbook).to_have_attribute("href", re.compile("/1/schedule.xlsx"))
        press(page, "Publish")
        expect(screen.locator(".present .order")).to_have_text("Off")
        expect(screen.locator(".next")).to_contain_text("Next, at 07:00")
        press(page, "Withdraw version 2")
        press(page, "Withdraw it")
        expect(screen.locator("h1")).to_have_text("No plan is published for F1.")


def test_6_a_furnaces_long_name_and_order_are_shown_to_their_ends(page, server):
    plan = {"name": "Day", "zone": "UTC", "end_s": 0, "version": 1}
    step = {"kind": "warm", "order": "Keep warm 10,000 kW", "start_s": 0, "end_s": 9000}
    view = {"now_s": 1, "plan": plan, "steps": [step]}
    page.route("**/api/floor*", lambda route: route.fulfill(json=view))
    page.set_viewport_size({"width": 820, "height": 1180})
    page.goto(f"http://{server.host}/furnace?name=Induction furnace no. 2")
    for part in ("h1", ".present .order"):
        assert page.locator(part).evaluate("part => part.scrollWidth <= part.clientWidth")


def test_7_a_meter_export_is_assessed(page, server):
    rows = (f"{DATE} 00:{15 * n:02},{kw}\n" for n, kw in enumerate((900, 1400, 1000, 700)))
    tariff = "tariff: {subscribed_kw: 1000, overrun: {rule: linear, price_per_kw: 2}}"
    page.get_by_role("link", name="Assess a bill").click()
    page.get_by_label("Meter export").set_input_files(file("m.csv", f"time,load\n{''.join(rows)}"))
    page.get_by_label("Another tariff").set_input_files(file("ours.yaml", tariff))
    expect(page.get_by_role("alert")).to_contain_text("Give it with “Unit” kW")
    page.get_by_label("Unit", exact=True).fill("kW")
    page.keyboard.press("Enter")
    cards = page.frame_locator("iframe").locator(".card")
    expect(cards.first).to_contain_text("800")  # 400 kW over, at 2
    page.get_by_label("Energy price").fill("110")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="110 per MWh, so 0.11").click()
    expect(page.get_by_label("Energy price")).to_have_value("0.11")
    later = (f"{DATE} 01:{15 * n:02},{kw}\n" for n, kw in enumerate((900, 1100, 1000, 700)))
    drop(page, "Meter export", "n.csv", f"time,load\n{''.join(later)}")
    expect(page.get_by_role("alert")).to_contain_text("Give it with “Unit” kW")
    press(page, "It holds for all of them")
    page.reload()
    expect(page.frame_locator("iframe").locator("body")).to_contain_text("1,000.00")  # 500 kW over
    page.get_by_role("combobox", name="Tariff").select_option("preset:us-demand-charge")
    expect(page.frame_locator("iframe").locator("header")).to_contain_text("us-demand-charge")


_SHOP = """
include: [plant/plant.yaml]
horizon: {start: 2026-03-03 06:00, end: "12:00", timezone: Europe/Paris}
supplies: [{id: Twin, furnaces: [F1, F2], max_kw: 2000}]
lines:
  - {id: Moulding, holder_t: 5, start_t: 4, draw_t_per_h: 1, heats: {tonnes: 2, energy_kwh: 500}}
jobs: [{id: Urgent, energy_kwh: 1000, due: "06:30"}]
"""


def test_figures_and_times_are_read_as_they_are_typed(page):
    numbers = {"0,04": "0.04", "1 400": "1400", "1.400,5": "1400.5", "1,400.5": "1400.5"}
    numbers |= {"1.400.000": "1400000", "0.040": "0.040", "-2,5": "-2.5", "1.2.3": "1.2.3"}
    times = {"1410": "14:10", "14.10": "14:10", "2026-03-03 600": "2026-03-03 06:00", "25": "25"}
    read = "async ([name, texts]) => texts.map((await import('/static/typed.js'))[name])"
    for name, cases in (("typedNumber", numbers), ("typedMoment", times)):
        assert page.evaluate(read, [name, list(cases)]) == list(cases.values())
    dates = page.evaluate(
        """async (startS) => {
          const { Clock } = await import("/static/clock.js");
          const { timeField } = await import("/static/time-field.js");
          const plan = { start_s: startS, end_s: startS + 86400 };
          const day = { clock: new Clock("Europe/Paris"), plan, nowS: startS };
          return ["0555", "0200"].map((typed) => {
            const field = timeField(day, "At", null, { after: () => startS });
            field.element.querySelector("input").value = typed;
            field.update();
            return field.read();
          });
        }""",
        at("06:00"),
    )
    assert dates == [at("05:55"), at("26:00")]
