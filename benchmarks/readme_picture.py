"""Remake docs/plan.png, the iron foundry's plan, with the Chromium on PATH.

python benchmarks/readme_picture.py
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

import foundry

ROOT = Path(__file__).parent.parent


def main() -> None:
    chromium = shutil.which("chromium") or sys.exit("Install Chromium, and put it on PATH.")
    plan = foundry.plan(ROOT / "scenarios" / "iron-foundry.yaml", time_limit_s=20)
    print(plan)
    with sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=chromium, args=["--disable-background-networking", "--disable-lcd-text"]
        )
        page = browser.new_page(device_scale_factor=1.25)
        page.set_content(plan.figure().svg)
        page.locator("svg").screenshot(path=ROOT / "docs" / "plan.png")


if __name__ == "__main__":
    main()
