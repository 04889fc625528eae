"""Series of one file that say the same: in another unit, as a running total, or summed up."""

import re

import numpy as np

from foundry.arrays import Floats
from foundry.files.curves.channels import Channel
from foundry.files.curves.registers import rises_like_a_register
from foundry.files.tables.grid import words_of
from foundry.model.clock import DAY_S


def follows_from(channel: Channel, other: Channel) -> bool:
    """Whether it is the other's running total, or its total over hours or days."""
    ours, theirs = channel.known, other.known
    if channel.times.stamps != other.times.stamps:
        return 0 < 2 * len(ours) <= len(theirs) and _near(ours.sum(), theirs.sum())
    if _is_register_beside(channel, other):
        steps = np.abs(np.diff(channel.values))
        parts = (other.values[1:], other.values[:-1])
        if any(_ratio(steps, part) for part in parts):
            return True
        if scale := _scale(channel, other):
            slack = _last_digit(ours) + scale * _last_digit(theirs)
            if any(_agree(steps, scale * part, slack) for part in parts):
                return True
    once = ours[np.diff(ours, prepend=np.nan) != 0]  # a day's total may stand in each of its rows
    sums = (once.sum(), ours.sum() if len(ours) < len(theirs) else np.nan)
    return 0 < 2 * len(once) <= len(theirs) and any(_near(each, theirs.sum()) for each in sums)


def samples(channel: Channel, register: Channel) -> bool:
    """Whether it is the power at each moment, beside a running total that has every kWh."""
    if channel.times.stamps != register.times.stamps or not _is_register_beside(register, channel):
        return False
    counted = float(np.abs(np.diff(register.known)).mean())
    scale = _scale(register, channel)
    return bool(scale and len(channel.known)) and _near(scale * channel.known.mean(), counted, 0.03)


def best_copy(channel: Channel, found: list[Channel]) -> Channel:
    """Of the columns that agree with this one, that with the most digits."""
    copies = [other for other in found if other is channel or _is_copy(channel, other)]
    return max(copies, key=lambda each: len(np.unique(each.known)))


def is_sum(channel: Channel, found: list[Channel]) -> bool:
    parts = [other.values for other in found if other is not channel]
    if any(len(part) != len(channel.values) for part in parts):
        return False
    return _near(_ratio(channel.values, np.nansum(parts, axis=0)) or 0, 1)


def _is_copy(channel: Channel, other: Channel) -> bool:
    if channel.times.stamps != other.times.stamps:
        return False
    if channel.unit == other.unit:
        # Two feeders may carry the same load, and must not pass for one.
        twins = channel.labels != other.labels or _stem(channel.name) == _stem(other.name)
        return not twins and np.array_equal(channel.values, other.values, equal_nan=True)
    if not (scale := _scale(channel, other)):
        return False
    slack = (_last_digit(channel.known) + scale * _last_digit(other.known)) / 2
    return _agree(channel.values, scale * other.values, slack)


def _stem(name: str) -> list[str]:
    """Without what tells 'Trafo 1' from 'Trafo 2', or 'Line A' from 'Line B'."""
    return [word for word in words_of(re.sub(r"\d", " ", name)) if word.strip("i")[1:]]


def _is_register_beside(channel: Channel, other: Channel) -> bool:
    return rises_like_a_register(channel.values) and not rises_like_a_register(other.values)


def _scale(channel: Channel, other: Channel) -> float | None:
    """What turns the other's values into this one's unit."""
    ours, theirs = channel.unit, other.unit
    if not ours or not theirs or ours.quantity != theirs.quantity:
        return None
    power = (ours.kind == "energy") - (theirs.kind == "energy")
    return float(theirs.factor / ours.factor * _step_h(channel) ** power)


def _step_h(channel: Channel) -> float:
    times = channel.times
    if times.periods:
        return 1 / max(round(max(times.periods) / 24), 1)
    spaces_s = np.abs(np.diff([stamp.of_day_s or 0 for stamp in times.stamps[:1000]]))
    return float(np.median(spaces_s[spaces_s > 0]) if spaces_s.any() else DAY_S) / 3600


def _last_digit(values: Floats) -> float:
    return next((10.0**-n for n in range(7) if np.allclose(values, values.round(n), 0, 1e-7)), 0.0)


def _agree(ours: Floats, theirs: Floats, rounding: float) -> bool:
    """Row by row, to 1% and the rounding; and in sum, where rounding mostly cancels."""
    both = np.isfinite(ours) & np.isfinite(theirs)
    if both.sum() < max(2, len(ours) / 2):
        return False
    errors, size = ours[both] - theirs[both], np.abs(theirs[both]).mean()
    in_sum = abs(errors.mean()) <= 0.01 * size + rounding / both.sum() ** 0.5
    return bool(in_sum and np.abs(errors).mean() <= 0.01 * size + rounding / 2)


def _near(one: float, other: float, share: float = 0.01) -> bool:
    return bool(abs(one - other) <= share * abs(other))


def _ratio(ours: Floats, theirs: Floats) -> float | None:
    """The factor between two series that are in proportion."""
    both = np.isfinite(ours) & np.isfinite(theirs)
    if both.sum() < max(2, len(ours) / 2) or not (size := np.abs(theirs[both]).sum()):
        return None
    ratio = float(np.abs(ours[both]).sum() / size)
    return ratio if np.abs(ours[both] - ratio * theirs[both]).sum() <= 0.01 * ratio * size else None
