"""What a scenario's billing periods have run up, from the meter's own curve."""

import numpy as np

from foundry.billing.contract import Contract, Load
from foundry.billing.statement import so_far_kw
from foundry.model.charges import Local, first_days
from foundry.model.clock import DAY_S
from foundry.model.errors import Fault, InputError
from foundry.model.offsets import instants_showing, local_text
from foundry.model.resolving.context import Context
from foundry.model.scenario import Scenario
from foundry.model.schedule import Schedule
from foundry.model.series import metered_means
from foundry.model.tariff import Samples, Tariff

_LONGEST_MEMORY_S = 3700 * DAY_S  # that of a ratchet


def with_run_up(scenario: Scenario, meter: Samples) -> tuple[Scenario, list[str]]:
    """Each charge gets its `so_far_kw` at the horizon's first interval, and the notes say which."""
    calendar, tariff = Context(scenario, Schedule(jobs=())).calendar, scenario.tariff
    now_s, zone, step_s = calendar.origin_s, calendar.zone, tariff.interval_min * 60
    first_s, last_s = meter.edges_s[0], meter.edges_s[-1]
    month = Local.of(tariff, np.array([now_s]), zone).billing_month
    if any(charge.period == "year" for charge in tariff.overrun):
        month = month // 12 * 12
    wall_s = first_days(month, tariff.billing_day) * DAY_S
    opens_s = int(instants_showing(wall_s, zone)[0][0])
    first, last, opens, now = (local_text(t, zone) for t in (first_s, last_s, opens_s, now_s))
    if first_s >= now_s or last_s < min(opens_s + 1, now_s - DAY_S):
        cause = f"{meter.source} runs from {first} to {last}, and the billing period from {opens}"
        remedy = f"Export the period up to the horizon's start, {now}."
        raise InputError(Fault(cause, remedy, key=("tariff", "so_far")))
    edges_s = np.arange(now_s, max(first_s, now_s - _LONGEST_MEMORY_S) - step_s, -step_s)[::-1]
    load = Load(metered_means(np.array(meter.edges_s), np.array(meter.values), edges_s))
    unopened = {"so_far_kw": 0.0, "peak_so_far_kw": None}
    charges = tuple(charge.model_copy(update=unopened) for charge in tariff.overrun)
    plain: Tariff = tariff.model_copy(update={"overrun": charges, "energy_price": 0.0})
    found_kw = [
        max(round(kw, 6), tariff.so_far_kw_of(charge))
        for charge, kw in zip(
            tariff.overrun, so_far_kw(Contract(plain, edges_s, zone), load), strict=True
        )
    ]
    charges = tuple(
        charge.model_copy(update={"so_far_kw": kw})
        for charge, kw in zip(charges, found_kw, strict=True)
    )
    listed = "; ".join(f"{tariff.charge_name(n)} {kw:,.1f}" for n, kw in enumerate(found_kw) if kw)
    notes = [f"From {meter.source}, so_far_kw is: {listed or '0 for every charge'}."]
    if first_s > opens_s:
        notes.append(f"{meter.source} starts at {first}: what ran up from {opens} is not counted.")
    if last_s < now_s:
        notes.append(f"{meter.source} ends at {last}: what ran up until {now} is not counted.")
    if np.median(np.diff(meter.edges_s)) > step_s:
        notes.append(f"{meter.source} has longer steps than the tariff, so peaks may be higher.")
    tariff = tariff.model_copy(update={"overrun": charges, "so_far": None})
    return scenario.model_copy(update={"tariff": tariff}), notes
