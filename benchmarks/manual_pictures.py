"""Remake the manual's pictures in docs/pictures, by following the tutorial.

    python benchmarks/manual_pictures.py [--only tutorial|plant|iron-foundry|assess|history]

It needs the `dev` extra, and Chromium on PATH. The tutorial's scenario and its `foundry` commands
are read from docs/tutorial.md. What they print is shown, to compare with the figures in its text.
"""

import argparse
import base64
import os
import re
import shlex
import shutil
import struct
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright
from serve import ROOT, make_folder, plan, press, served, until

import foundry

PICTURES = ROOT / "docs" / "pictures"
TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
ASSESS = (
    "foundry generate-meter --out meter.csv",
    "foundry assess meter.csv --tariff es-6.1td-2026 --subscribed-kw 4000"
    " --set tariff.energy_price=0.11 --out assessment",
)
DECODE = """async (png) => {
  const image = Object.assign(new Image(), { src: `data:image/png;base64,${png}` });
  await image.decode();
  const pen = new OffscreenCanvas(image.width, image.height).getContext("2d");
  pen.drawImage(image, 0, 0);
  const { data } = pen.getImageData(0, 0, image.width, image.height);
  return [image.width, btoa(Array.from(data, (byte) => String.fromCharCode(byte)).join(""))];
}"""
HIDE_KEY = "(fields) => fields.forEach((own) => (own.value = own.value.replace(/key=.*/, 'key=…')))"


def decoded(browser, png):
    """Rows of RGBA pixels."""
    with browser.new_page() as page:
        width, data = page.evaluate(DECODE, base64.b64encode(png).decode())
    return np.frombuffer(base64.b64decode(data), np.uint8).reshape(-1, width, 4)


def paletted(pixels, size=96):
    """A PNG of few colours, for a third of the bytes. Each new colour is the one most missed."""
    packed, where, counts = np.unique(
        pixels.view(np.uint32), return_inverse=True, return_counts=True
    )
    colours = packed.view(np.uint8).reshape(-1, 4)[:, :3].astype(int)
    palette, nearest, error = b"", np.zeros(len(colours), np.uint8), np.full(len(colours), 2**18)
    for index in range(size):
        colour = colours[np.argmax(error * counts)]
        palette += bytes(colour.tolist())
        distance = ((colours - colour) ** 2).sum(axis=1)
        nearest[distance < error] = index
        error = np.minimum(error, distance)
    height, width = pixels.shape[:2]
    rows = np.pad(nearest[where].reshape(height, width), ((0, 0), (1, 0)))  # 0: no row filter
    header = struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0)
    chunks = b"IHDR" + header, b"PLTE" + palette, b"IDAT" + zlib.compress(rows, 9), b"IEND"
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )


def shoot(subject, name, **options):
    """The subject is a page, or an element of one."""
    browser = getattr(subject, "page", subject).context.browser
    png = subject.screenshot(animations="disabled", **options)
    (PICTURES / f"{name}.png").write_bytes(paletted(decoded(browser, png)))


def shoot_down_to(page, selector, name):
    """The page from its top to just below an element."""
    page.mouse.move(0, 0)
    page.wait_for_timeout(500)
    box = page.locator(selector).last.bounding_box()
    size = {"width": page.viewport_size["width"], "height": box["y"] + box["height"] + 8}
    shoot(page, name, full_page=True, clip={"x": 0, "y": 0} | size)


def shoot_figure(page, scenario, name, time_limit_s=10):
    made = foundry.plan(scenario, time_limit_s=time_limit_s)
    print(f"{name}.png: {made}\n")
    page.set_content(made.figure().svg)
    shoot(page.locator("svg"), name)


def run_commands(home):
    for command in dict.fromkeys(
        re.findall(r"^foundry (?!serve|plan scenarios).*", TUTORIAL, flags=re.M)
    ):
        print(f"$ {command}", flush=True)
        ended = subprocess.run([sys.executable, "-m", *shlex.split(command)], cwd=home)
        if ended.returncode > 1:  # 1 is the day that cannot fit
            sys.exit("That command of the tutorial has failed.")


def report_trouble(page, now, back):
    press(page, "Furnace down")
    page.get_by_label("It is now", exact=True).fill(now)
    page.get_by_label("Back at", exact=True).fill(back)


def await_proposal(page):
    press(page, "Replan from now")
    until(page, '.canvas[data-plan^="p"]')
    page.get_by_role("button", name="Search longer").wait_for()
    print(page.inner_text(".proposal"), end="\n\n")


def tutorial_files(browser, day):
    blocks = re.findall(r"^```yaml\n(.*?)^```", TUTORIAL, flags=re.M | re.S)
    home, page = day.parents[1], browser.new_page(viewport={"width": 1100, "height": 800})
    for count, name in enumerate(("tutorial-prices", "tutorial-subscription"), 1):
        day.write_text("\n".join(blocks[:count]))
        shoot_figure(page, day, name)
    day.write_text("\n".join(blocks))
    run_commands(home)
    page.goto((home / "out" / "report.html").as_uri())
    shoot_down_to(page, "#plan", "tutorial-report")
    page.goto((home / "robust" / "report.html").as_uri())
    shoot(page.locator("#slips svg").first, "tutorial-robust")
    page.goto((home / "tight" / "report.html").as_uri())
    shoot(page.locator("#plan"), "tutorial-overrun")
    page.goto((home / "out" / "dispatch.html").as_uri())
    page.set_viewport_size({"width": 860, "height": 800})
    shoot(page.locator(".sheet").first, "tutorial-sheet")


def tutorial_page(browser, day):
    with served(browser, day.parent) as (address, _, page):
        page.set_viewport_size({"width": 1200, "height": 720})
        page.goto(address)
        press(page, "Open Small foundry")
        page.get_by_label("Due of row 6").wait_for()
        shoot_down_to(page, "main section", "tutorial-jobs")
        press(page, "Plan the day")
        until(page, ".heat")
        report_trouble(page, "12:30", "13:15")
        shoot(page.locator("dialog"), "tutorial-trouble")
        await_proposal(page)
        page.mouse.move(0, 0)
        shoot(page, "tutorial-proposal")
        press(page, "Accept")
        until(page, '.canvas[data-plan="2"]')
        page.get_by_role("link", name="Shop floor").click()
        press(page, "Publish version 2")
        page.get_by_text("The furnace views follow version 2").wait_for()
        page.get_by_label("Address of F2").wait_for()
        page.locator("input.address").evaluate_all(HIDE_KEY)
        shoot_down_to(page, "main section", "tutorial-publish")
        with page.expect_popup() as opened:
            page.get_by_role("link", name=re.compile("^As at")).last.click()
        opened.value.set_viewport_size({"width": 800, "height": 480})
        opened.value.locator(".present .order").wait_for()
        shoot(opened.value, "tutorial-furnace")


def own_plant(browser, home):
    (folder := home / "mine").mkdir()
    with served(browser, folder) as (address, _, page):
        page.set_viewport_size({"width": 1040, "height": 860})
        page.goto(address)
        page.get_by_role("link", name="My own plant").click()
        press(page, "Add a furnace")
        page.evaluate("scrollTo(0, 0)")
        page.mouse.move(0, 0)
        shoot(page, "tutorial-plant")


def tutorial(browser, home):
    day = home / "plant" / "day.yaml"
    day.parent.mkdir()
    tutorial_files(browser, day)
    tutorial_page(browser, day)


def iron_foundry(browser, home):
    folder = make_folder(home)
    shoot_figure(browser.new_page(), folder / "iron-foundry.yaml", "plan", time_limit_s=20)
    with served(browser, folder) as (address, _, page):
        page.set_viewport_size({"width": 1366, "height": 1130})
        plan(page, f"{address}#/day/iron-foundry.yaml/2026-03-17", "10 s")
        report_trouble(page, "14:10", "15:30")
        await_proposal(page)
        page.mouse.move(0, 0)
        page.wait_for_timeout(500)
        shoot(page, "serve")


def monday(browser, _):
    shoot_figure(browser.new_page(), ROOT / "scenarios" / "monday.yaml", "tutorial-monday", 30)


def assessment(browser, home):
    for command in ASSESS:
        subprocess.run([sys.executable, "-m", *shlex.split(command)], cwd=home, check=True)
    page = browser.new_page(viewport={"width": 1100, "height": 800})
    page.goto((home / "assessment" / "report.html").as_uri())
    shoot_down_to(page, "section >> nth=0", "assess")


def history(browser, home):
    text = (ROOT / "docs" / "energy-manager" / "history.md").read_text("utf-8").replace("\\\n", "")
    for command in re.findall(r"^foundry .*", text, flags=re.M):
        subprocess.run([sys.executable, "-m", *shlex.split(command)], cwd=home, check=True)
    page = browser.new_page(viewport={"width": 1100, "height": 800})
    for name, report in (("backtest", "replay/report.html"), ("review", "review/review.html")):
        page.goto((home / report).as_uri())
        shoot_down_to(page, "figure >> nth=0", name)


def main():
    parts = {"tutorial": tutorial, "iron-foundry": iron_foundry, "assess": assessment}
    parts |= {"monday": monday, "plant": own_plant, "history": history}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    chromium = os.environ.get("FOUNDRY_CHROMIUM") or shutil.which("chromium")
    with tempfile.TemporaryDirectory() as home, sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=chromium or sys.exit("Install Chromium, and put it on PATH."),
            args=["--disable-background-networking", "--disable-lcd-text"],
        )
        for name in [only] if only else parts:
            parts[name](browser, Path(home))


if __name__ == "__main__":
    main()
