"""How quickly the planner's page answers, in a real browser.

    python benchmarks/serve.py [--drops 10]

It needs the `dev` extra, and Chromium on PATH.
"""

import argparse
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

import yaml
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[1]
DAY, WEEK = "#/day/pipe-plant.yaml/2026-03-03", "#/day/week-360.yaml/2026-03-02"
TIME_FRAMES = """() => {
  const own = (window.frameTimes = []);
  const note = (ms) => own === window.frameTimes && (own.push(ms), requestAnimationFrame(note));
  requestAnimationFrame(note);
}"""


def make_folder(home):
    """The examples, and a week of the pipe plant's 36 jobs ten times, 16 hours apart."""
    shutil.copytree(ROOT / "config", home / "config")
    folder = home / "scenarios"
    shutil.copytree(ROOT / "scenarios", folder, ignore=shutil.ignore_patterns("versions"))
    day, jobs = yaml.safe_load((folder / "pipe-plant.yaml").read_text()), []
    for lap in range(10):
        for job in day["jobs"]:
            times = (datetime.fromisoformat(f"2026-03-02 {job[k]}") for k in ("release", "due"))
            release, due = (f"{at + timedelta(hours=16 * lap):%Y-%m-%d %H:%M}" for at in times)
            jobs.append(job | {"id": f"{job['id']}-{lap}", "release": release, "due": due})
    horizon = day["horizon"] | {"start": "2026-03-02 06:00", "end": "2026-03-09 06:00"}
    week = day | {"name": "A week of 360 jobs", "horizon": horizon, "jobs": jobs}
    (folder / "week-360.yaml").write_text(yaml.safe_dump(week))
    return folder


@contextmanager
def served(browser, folder):
    """A new server, the seconds until its address, and a page with nothing cached."""
    began = time.monotonic()
    command = [sys.executable, "-m", "foundry", "serve", folder, "--port", "0", "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, text=True, **pipes) as server:
        try:
            address, took_s = server.stdout.readline().strip(), time.monotonic() - began
            with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
                context.set_default_timeout(300_000)
                yield address, took_s, context.new_page()
        finally:
            server.terminate()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def until(page, selector):
    """Looks at every frame; Playwright's own waiting backs off to half a second."""
    page.evaluate(
        """(selector) => new Promise((done) => {
          const look = () =>
            document.querySelector(selector) ? done() : requestAnimationFrame(look);
          look();
        })""",
        selector,
    )


def plan(page, address, limit):
    page.goto(f"{address}/jobs")
    page.get_by_label("Search up to").select_option(limit)
    press(page, "Plan the day")
    until(page, ".heat")


def seconds_to_show(page, address, selector):
    page.goto("about:blank")
    began = time.monotonic()
    page.goto(address, wait_until="commit")
    until(page, selector)
    return time.monotonic() - began


def grab(page, heat):
    heat.scroll_into_view_if_needed()
    box = heat.bounding_box()
    page.mouse.move(x := box["x"] + box["width"] / 2, y := box["y"] + 10)
    page.mouse.down()
    return x, y


def drop_seconds(page, drops):
    """Each of some heats is dropped about 40 minutes later, and the proposal discarded."""
    for heat in random.Random(0).sample(page.locator(".heat").all()[:-6], drops):
        x, y = grab(page, heat)
        page.mouse.move(x + 36, y, steps=3)
        began = time.monotonic()
        page.mouse.up()
        until(page, '.canvas[data-plan^="p"], .ending')
        took_s = time.monotonic() - began
        if page.locator(".ending").count():
            sys.exit(page.inner_text(".ending"))
        print(f"  {took_s:.2f} s  {page.inner_text('.proposal b >> nth=0')}: ", end="")
        print(page.inner_text(".proposal .change >> nth=0"), page.inner_text(".moves summary"))
        press(page, "Discard")
        until(page, '.canvas[data-plan="1"]')
        page.wait_for_timeout(1000)  # for a longer search to end
        yield took_s


def frames(page, move):
    page.evaluate(TIME_FRAMES)
    for step in range(120):
        move(step)
    times_ms = page.evaluate("window.frameTimes")
    gaps_ms = sorted(b - a for a, b in pairwise(times_ms))
    middle, high = (gaps_ms[int(share * len(gaps_ms))] for share in (0.5, 0.95))
    return f"median {middle:.0f} ms, 95% within {high:.0f} ms, longest {gaps_ms[-1]:.0f} ms"


def spread(seconds):
    return f"median {statistics.median(seconds):.2f} s, longest {max(seconds):.2f} s"


def measure(browser, folder, drops):
    with served(browser, folder) as (address, _, page):
        plan(page, address + DAY, "10 s")
        print(f"a drop, to its proposal on the chart: {spread(list(drop_seconds(page, drops)))}")
        plan(page, address + WEEK, "30 s")
        print(f"the week's chart: {seconds_to_show(page, address + WEEK, '.heat'):.2f} s")
        page.mouse.move(500, 400)
        print(f"a frame, scrolling the week: {frames(page, lambda _: page.mouse.wheel(50, 0))}")
        x, y = grab(page, page.locator(".heat").nth(180))
        dragging = frames(page, lambda step: page.mouse.move(x + 2 * step, y + step % 60))
        print(f"a frame, dragging in the week: {dragging}")
    for name, place, selector in (("first screen", "", "tbody tr"), ("day's plan", DAY, ".heat")):
        starts_s, shown_s = [], []
        for _ in range(5):
            with served(browser, folder) as (address, took_s, page):
                starts_s.append(took_s)
                shown_s.append(seconds_to_show(page, address + place, selector))
        print(f"the {name}, from a server that has just started: {spread(shown_s)}")
    print(f"the command, to its address: {spread(starts_s)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--drops", type=int, default=10)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as home, sync_playwright() as driver:
        path = os.environ.get("FOUNDRY_CHROMIUM") or shutil.which("chromium")
        browser = driver.chromium.launch(
            executable_path=path, args=["--disable-background-networking", "--disable-lcd-text"]
        )
        measure(browser, make_folder(Path(home)), asked.drops)


if __name__ == "__main__":
    main()
