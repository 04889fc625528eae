"""A folder with a small day in it, and a real server on it."""

import json
import subprocess
import sys
import time
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

DATE = "2026-03-03"
PLANT = """
furnaces:
  - {id: F1, min_kw: 500, max_kw: 1000, capacity_t: 5}
  - {id: F2, min_kw: 500, max_kw: 1000, capacity_t: 2}
tariff: {currency: EUR, energy_price: {file: prices.csv, unit: EUR/MWh}}
"""
# Each job takes 80 min and 1,000 kWh. All fit into the cheap morning, for a bill of 300.
DAY = """
name: Small day
include: [plant/plant.yaml]
horizon: {start: 2026-03-03 06:00, end: "22:00", timezone: Europe/Paris}
jobs:
  - {id: A, energy_kwh: 1000, tonnes: 4, load_min: 10, unload_min: 10, pin: {start: "06:00"}}
  - {id: "007", energy_kwh: 1000, tonnes: 2, load_min: 10, unload_min: 10, release: "08:00"}
  - {id: "<i>C</i>", energy_kwh: 1000, tonnes: 4, load_min: 10, unload_min: 10, release: "09:00"}
"""
C = "<i>C</i>"


def prices(date=DATE, cheap=100):
    rows = (f"{date} {hour:02}:00,{cheap if hour < 12 else 300}\n" for hour in range(24))
    return f"start,price (EUR/MWh)\n{''.join(rows)}"


def make_folder(root):
    (root / "plant").mkdir(parents=True)
    (root / "plant" / "plant.yaml").write_text(PLANT)
    (root / "plant" / "prices.csv").write_text(prices())
    (root / "day.yaml").write_text(DAY)
    return root


def at(clock):
    """Epoch seconds of a time on that day."""
    hours, minutes = map(int, clock.split(":"))
    return 1772492400 + 3600 * hours + 60 * minutes


def move(job, clock, furnace="F1"):
    return {"kind": "move", "job": job, "furnace": furnace, "start_s": at(clock)}


def until(condition):
    """The time allowed is only there so that a failure ends."""
    ends = time.monotonic() + 200
    while not (found := condition()):
        assert time.monotonic() < ends
        time.sleep(0.03)
    return found


class Server:
    def __init__(self, root):
        command = [sys.executable, "-m", "foundry", "serve", root, "--port", "0", "--no-browser"]
        self.root, self.process = root, subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        self.address = self.process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.host, self.key = parts.netloc, parts.query.removeprefix("key=")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()

    def send(self, method, path, body=None, headers=(), **query):
        """The status, the JSON or the bytes, and the headers. With the key, unless it is None."""
        query = {name: value for name, value in {"key": self.key, **query}.items() if value}
        content = json.dumps(body).encode() if isinstance(body, dict) else body
        connection = HTTPConnection(self.host, timeout=200)
        sent = {"Content-Type": "application/json", **dict(headers)}
        connection.request(method, f"{path}?{urlencode(query)}", content, sent)
        response = connection.getresponse()
        answer = response.read()
        connection.close()
        is_json = response.headers.get_content_type() == "application/json"
        return response.status, json.loads(answer) if is_json else answer, response.headers

    def day(self, name, text=DAY):
        """A day of its own for one test."""
        (self.root / f"{name}.yaml").write_text(text)
        return {"source": f"{name}.yaml", "date": DATE}

    def state(self, day):
        return self.send("GET", "/api/state", **day)[1]

    def search(self, day, base, wait=True, **asked):
        request = {"day": day, "base": base, **asked}
        status, answer, _ = self.send("POST", "/api/search", {"request": request})
        assert status == 200, answer
        return wait and until(lambda: not (state := self.state(day))["search"] and state)
