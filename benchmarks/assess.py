"""Time `foundry assess` on one and ten years, and check the readers on published files.

    python benchmarks/assess.py [FOLDER]

FOLDER holds load/, prices/ and tariffs/ with the files named in PUBLISHED.
"""

import argparse
import statistics
import subprocess
import sys
import time
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

from foundry.examples.meter import example_meter
from foundry.files.series import read_table, series_file
from foundry.files.urdb.rate import import_urdb
from foundry.model.errors import InputError

RUNS = 3
TARGET_S_A_YEAR = 3
# File, column and zone; then its intervals, first instant and figures, in the file's own unit.
PUBLISHED = [
    ("load/uci_steel_industry_2018.csv", None, "Asia/Seoul", 35040, "2018-01-01T00:00:00+09:00",
     {"max": 157.18, "min": 0, "mean": 959_636.71 / 35040}),
    ("load/de_lastgang_2021.csv", None, "Europe/Berlin", 35040, "2021-01-01T00:00:00+01:00",
     {"max": 16707.6, "min": 478.8, "mean": 110_944_461.6 / 8760}),
    ("prices/entsoe_old_FR_2022.csv", None, None, 8760, "2022-01-01T00:00:00+01:00",
     {"min": -1.44, "max": 2987.78, "mean": 275.8784, "negative": 4}),
    ("prices/entsoe_new_FI_2025_15min.csv", None, None, 35040, "2025-01-01T00:00:00+01:00",
     {"min": -21.39, "max": 572.20, "mean": 40.4782, "negative": 1835}),
    ("prices/smard_2024_hourly.csv", "Deutschland", "Europe/Berlin", 8784,
     "2024-01-01T00:00:00+01:00",
     {"min": -135.45, "max": 936.28, "mean": 78.5120, "negative": 457}),
    ("prices/smard_2024_hourly.csv", "Frankreich", "Europe/Berlin", 8784,
     "2024-01-01T00:00:00+01:00",
     {"min": -87.29, "max": 284.21, "mean": 58.0181, "negative": 352}),
    ("prices/smard_2025-12_15min.xlsx", "Deutschland", "Europe/Berlin", 2976,
     "2025-12-01T00:00:00+01:00", {"min": 3.28, "max": 358.28, "mean": 93.4694}),
    ("prices/omie_2020-03-29_23h.txt", "Precio marginal en el sistema español", "Europe/Madrid", 23,
     "2020-03-29T00:00:00+01:00", {"min": 14.00, "max": 27.13, "mean": 19.3722}),
    ("prices/omie_2020-03-29_23h.txt", "Precio marginal en el sistema portugués", "Europe/Madrid",
     23, "2020-03-29T00:00:00+01:00", {"mean": 20.7326}),
]  # fmt: skip


def time_assess(years: int) -> float:
    """The median wall time of the whole command, report included."""
    with TemporaryDirectory() as folder:
        (meter := Path(folder, "meter.csv")).write_text(example_meter(years))
        command = [sys.executable, "-m", "foundry", "assess", str(meter), "--out", folder]
        command += ["--tariff", "es-6.1td", "--subscribed-kw", "4000"]
        seconds = []
        for _ in range(RUNS):
            began = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            seconds.append(time.perf_counter() - began)
    return statistics.median(seconds)


def check_series(folder: Path) -> bool:
    all_agree = True
    for name, column, zone, intervals, start, figures in PUBLISHED:
        found = read_table(folder / name, series_file({"column": column}), zone).summary()
        agrees = (found["intervals"], found["start"], found["gaps"]) == (intervals, start, [])
        agrees &= all(abs(found[key] - value) < 5e-5 for key, value in figures.items())
        print(f"{'agrees' if agrees else 'DIFFERS'}  {name}  {found['column']}")
        all_agree &= agrees
    return all_agree


def show_tariffs(folder: Path) -> None:
    warnings.simplefilter("ignore")
    for path in sorted(folder.glob("tariffs/*.json")):
        try:
            print(f"imported  {path.name}  {len(import_urdb(path).overrun)} charges")
        except InputError as error:
            print(
                f"refused  {path.name}",
                *(f"{f.key[0]}: {f.cause}" for f in error.faults),
                sep="\n  ",
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    published = parser.parse_args().folder
    passed = True
    for count in (1, 10):
        taken_s, target_s = time_assess(count), count * TARGET_S_A_YEAR
        print(f"{count:2} x 1 year of quarter hours: {taken_s:.1f} s of {target_s} s", flush=True)
        passed &= taken_s <= target_s
    if published:
        show_tariffs(published)
        passed &= check_series(published)
    sys.exit(not passed)
