"""A damaged file gives a reading or an InputError, and nothing else.

FUZZ_ROUNDS=500 makes it a longer search.
"""

import io
import json
import os
import random
import re
import zipfile
from contextlib import suppress

import numpy as np
import pytest

from foundry.files.orders.book import read_book
from foundry.files.series import read_with_reactive, series_file, standard_values
from foundry.files.urdb.rate import import_urdb
from foundry.model.errors import InputError
from foundry.model.sources import JobsFile
from tests.files import test_orders
from tests.files.test_meters import ENTSOE, EXPECTED, METERS, SAME
from tests.files.test_urdb import RATCHET, random_rate

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 10))
JUNK = [
    *(
        b"",
        b"0",
        b"-1",
        b"1e99",
        b"9" * 400,
        b"NaN",
        b"null",
        b"[]",
        b"{}",
        b'"',
        b"\n",
        b";",
        b",",
    ),
    *(b"24:00", b"99:99", b"2026-02-30", b"1970-01-01", b"2199-12-31", b"\xff", "²".encode(), b"<"),
]
pytestmark = pytest.mark.filterwarnings(
    "ignore::foundry.model.errors.ReadingNote", "error::RuntimeWarning"
)


def damaged(data, chance):
    if data.startswith(b"PK") and chance.random() < 0.8:
        with (
            zipfile.ZipFile(io.BytesIO(data)) as book,
            zipfile.ZipFile(out := io.BytesIO(), "w") as new,
        ):
            for name in book.namelist():
                part = book.read(name)
                new.writestr(name, damaged(part, chance) if "sheet1.xml" in name else part)
        return out.getvalue()
    parts = re.split(chance.choice([rb"(\n)", rb"([,;\n'<>])", rb"(\d+)"]), data)
    for _ in range(chance.randint(1, 3)):
        at = min(chance.randrange(chance.choice([20, len(parts)])), len(parts) - 1)
        junk, other = chance.choice(JUNK), chance.choice(parts)
        if chance.random() < 0.2:
            parts = chance.choice([parts[: at + 1], parts[at:], parts + parts[at:]])
        else:
            parts[at] = chance.choice([junk, junk, other, parts[at] + junk])
    return b"".join(parts)


def versions(data, path, rounds=ROUNDS):
    for seed in range(rounds):
        path.write_bytes(damaged(data, random.Random(seed + len(data))))
        yield path


SERIES = {case["file"]: (METERS / case["file"]).read_bytes() for case in EXPECTED}
SERIES |= {name: SAME[name].encode() for name in ("roll-over", "another unit", "json lists")}
SERIES |= {name: SAME[name].encode() for name in ("a column for each day", "the time in parts")}
SERIES["entsoe"] = ENTSOE.encode()


@pytest.mark.parametrize("name", SERIES)
def test_meter_and_price_files(name, tmp_path):
    flags = next((case["flags"] for case in EXPECTED if case["file"] == name), [])
    options = {key[2:]: value for key, value in zip(flags[::2], flags[1::2], strict=True)}
    zones = [options.pop("timezone", None), None]
    spec = series_file(options | {"gaps": "hold"})
    for number, path in enumerate(versions(SERIES[name], tmp_path / "damaged")):
        with suppress(InputError):
            reading, _ = read_with_reactive(path, spec, zones[number % 2], None, number % 3 == 0)
            json.dumps(reading.summary(), allow_nan=False)
            assert (np.diff(reading.edges_s) > 0).all()
            assert np.isfinite(standard_values(reading, spec, "power")[0]).all()


@pytest.mark.parametrize("name", ["european", "units and a remark", "date and time apart"])
def test_order_books(name, tmp_path):
    for path in versions(test_orders.SAME[name].encode(), tmp_path / "damaged", 10 * ROUNDS):
        with suppress(InputError):
            assert read_book(path, JobsFile(file="")).entries


def test_urdb_rates(tmp_path):
    rate = RATCHET | {"mincharge": 5, "demandreactivepowercharge": 1}
    rate = random_rate(np.random.default_rng(0)) | rate
    for path in versions(json.dumps(rate).encode(), tmp_path / "damaged", 10 * ROUNDS):
        with suppress(InputError):
            assert import_urdb(path).currency == "USD"
