"""Between UTC and a zone's wall clock, for whole arrays. Both are in seconds since 1970."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from foundry.arrays import Ints
from foundry.model.clock import DAY_S


def offsets_s(instants_s: Ints, zone: ZoneInfo) -> Ints:
    """The zone is asked twice a day, and instant by instant only on the days it changes."""
    days, day_of = np.unique(instants_s // DAY_S, return_inverse=True)
    at_start_s, at_end_s = _asked(days * DAY_S, zone), _asked((days + 1) * DAY_S, zone)
    found_s: Ints = at_start_s[day_of]
    changing = (at_start_s != at_end_s)[day_of]
    found_s[changing] = _asked(instants_s[changing], zone)
    return found_s


def instants_showing(wall_s: Ints, zone: ZoneInfo) -> tuple[Ints, Ints]:
    """The first and the last instant at which the clock shows each time.

    They differ in a repeated hour. In a skipped hour the first lies after the last.
    """
    before_s, after_s = offsets_s(wall_s - DAY_S, zone), offsets_s(wall_s + DAY_S, zone)
    first_s, last_s = wall_s - before_s, wall_s - after_s
    first_fits, last_fits = offsets_s(first_s, zone) == before_s, offsets_s(last_s, zone) == after_s
    return (
        np.where(last_fits & ~first_fits, last_s, first_s),
        np.where(first_fits & ~last_fits, first_s, last_s),
    )


def local_text(instant_s: int, zone: ZoneInfo) -> str:
    return datetime.fromtimestamp(int(instant_s), zone).isoformat(" ", "minutes")


def _asked(instants_s: Ints, zone: ZoneInfo) -> Ints:
    offsets = (datetime.fromtimestamp(t, zone).utcoffset() for t in instants_s.tolist())
    return np.array([offset.total_seconds() if offset else 0 for offset in offsets], np.int64)
