"""An illustrative meter export, for trying `assess` without a real one."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from foundry.model.charges import wall_times
from foundry.model.clock import DAY_S

ZONE = ZoneInfo("Europe/Paris")
_STEP_S = 900
_FURNACES_KW = (1200, 1200, 900, 900, 600)


def example_meter(years: int = 1, seed: int = 0) -> str:
    """CSV text up to the end of 2025: two weekday shifts of furnaces that melt without a plan."""
    start_s, end_s = (int(datetime(y, 1, 1, tzinfo=ZONE).timestamp()) for y in (2026 - years, 2026))
    wall = wall_times(np.arange(start_s, end_s, _STEP_S), ZONE)
    day, of_day_s = np.divmod(wall.astype(np.int64), DAY_S)
    of_year = (wall.astype("datetime64[D]") - wall.astype("datetime64[Y]")).astype(np.int64)
    shut = ((day + 3) % 7 >= 5) | ((of_year >= 215) & (of_year < 229)) | (of_year >= 357)
    working = ~shut & (of_day_s >= 6 * 3600) & (of_day_s < 22 * 3600)
    random = np.random.default_rng(seed)
    kw = 350 + 100 * np.cos(of_year * 2 * np.pi / 365) + random.normal(0, 15, len(wall))
    kw += 400 * working
    for furnace_kw in _FURNACES_KW:
        # A heat's cycle is about two hours, and melting takes half of it.
        cycle = np.cumsum(random.uniform(0.08, 0.17, len(wall))) % 1
        kw += furnace_kw * working * np.clip(2 - 8 * np.abs(cycle - 0.5), 0, 1) ** 0.5
    stamps = np.char.replace(np.datetime_as_string(wall, "m"), "T", " ").tolist()
    rows = (f"{stamp},{value:.1f}\n" for stamp, value in zip(stamps, kw.tolist(), strict=True))
    return "Illustrative meter export\nstart (CET/CEST),power (kW)\n" + "".join(rows)
