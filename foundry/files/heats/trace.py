"""Heats cut from the power trace of a furnace's own meter."""

import numpy as np

from foundry.arrays import Flags, Floats
from foundry.files.curves.reading import Reading
from foundry.files.series import series_file, standard_values
from foundry.model.heat_log import LoggedHeat
from foundry.model.scenario import Furnace

_PAUSE_S = 300  # power that is off for less than this, as for a sample, does not end a melt
_SHORTEST_S = 300  # at full power; less energy than that is no heat
_FINE_STEP_S, _COARSEST_STEP_S = 300, 900


def cut_heats(reading: Reading, furnace: Furnace, ahead_s: float) -> tuple[list[LoggedHeat], str]:
    """With a note. A melt is power well above holding, and the holding is what follows it."""
    kw = standard_values(reading, series_file({"gaps": "zero"}), "power")[0]
    edges_s = reading.edges_s.astype(float) - ahead_s
    kwh = kw * np.diff(edges_s) / 3600
    if (step_s := float(np.median(np.diff(edges_s)))) > _COARSEST_STEP_S:
        cause = f"steps of {step_s / 60:g} min are too long to tell one heat from the next"
        raise reading.error(cause, "Export the furnace's power for each minute, or give a log.")
    low_kw = max(1.5 * furnace.hold_kw, 0.6 * furnace.min_kw, 0.1 * furnace.max_kw)
    holds = (kw > 0.5 * furnace.hold_kw) & (kw <= low_kw) & (furnace.hold_kw > 0)
    heats = []
    for first, stop in _stretches(kw > low_kw, edges_s):
        # A step that the melt only touches is below the threshold, but has some of its energy.
        before_kwh = kwh[first - 1] if first and not holds[first - 1] else 0.0
        melt_kwh = float(kwh[first:stop].sum() + before_kwh)
        if melt_kwh < furnace.max_kw * _SHORTEST_S / 3600:
            continue
        start_s = edges_s[first + 1] - _used_s(kw, edges_s, first, min(first + 1, stop - 1))
        end_s = edges_s[stop - 1] + _used_s(kw, edges_s, stop - 1, max(stop - 2, first))
        held = stop + int(np.argmin(np.append(holds[stop : stop + 240], False)))
        whole = (
            first > 0
            and stop < len(kw)
            and not np.isnan(reading.values[first - 1 : stop + 1]).any()
        )
        heats.append(
            LoggedHeat(
                file=reading.path.name,
                line=int(reading.lines[first]) or None,
                id=None,
                furnace=furnace.id,
                alloy=None,
                tonnes=None,
                times_s=(None, None, round(start_s), round(end_s), float(edges_s[held]), None),
                melt_kwh=melt_kwh,
                hold_kwh=float(kwh[stop:held].sum()),
                fault="" if whole else "the trace lacks a part of it",
            )
        )
    note = (
        f"Cut {len(heats):,} heats of {furnace.id} from '{reading.column}': above {low_kw:,.0f} kW."
    )
    if step_s > _FINE_STEP_S:
        note += f" With steps of {step_s / 60:g} min, heats that follow closely are taken for one."
    return heats, note


def _stretches(melting: Flags, edges_s: Floats) -> list[tuple[int, int]]:
    firsts, stops = np.flatnonzero(np.diff(np.r_[0, melting, 0])).reshape(-1, 2).T
    apart = edges_s[firsts[1:]] - edges_s[stops[:-1]] >= _PAUSE_S
    if not len(firsts):
        return []
    return list(zip(firsts[np.r_[True, apart]].tolist(), stops[np.r_[apart, True]], strict=True))


def _used_s(kw: Floats, edges_s: Floats, step: int, inner: int) -> float:
    """How much of its first or last step a melt takes, at the power of the step next to it."""
    return float((edges_s[step + 1] - edges_s[step]) * min(kw[step] / max(kw[inner], 1e-9), 1))
