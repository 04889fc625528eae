"""What to say of a day that got no schedule. It is called impossible only with a proof."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np

from foundry.checking.any_grouping import is_grouped, without_heats
from foundry.model.clock import DAY_S
from foundry.model.day import Day
from foundry.model.errors import (
    SEARCH_LONGER,
    Clash,
    ImpossibleError,
    NothingFoundError,
    Wording,
    text_of_error,
)
from foundry.pipeline.settings import Settings
from foundry.planning.bounds.bill import bill_bound
from foundry.planning.bounds.clashes import find_clash
from foundry.planning.problem.problem import Problem
from foundry.planning.rules.day import with_margin
from foundry.planning.rules.plant import limit
from foundry.planning.run.budget import Budget, OutOfTimeError
from foundry.planning.run.search import Search

_MOST_LINES = 12


@contextmanager
def _as_grouped(day: Day) -> Iterator[None]:
    """What rules out these heats proves nothing of others for the same orders."""
    try:
        yield
    except ImpossibleError as error:
        if not is_grouped(day):
            raise
        note = "That holds for the heats as they are grouped; no other grouping was found to fit."
        raise NothingFoundError(text_of_error(error) + f"\n{note}", error.clash) from None


def refuse_at_sight(day: Day) -> None:
    if is_grouped(day):
        day = without_heats(day)
    if not np.isfinite(day.cap_kw).any():
        return
    if obstacle := limit.obstacle(day):
        raise ImpossibleError(obstacle)
    if day.margin_kw and (obstacle := limit.obstacle(with_margin(day))):
        head = f"With margin_kw {day.margin_kw:g} added to the base load, there is no plan."
        raise NothingFoundError(f"{head} {obstacle} A smaller margin_kw may do as well.")


def refuse_if_proven(day: Day, search: Search) -> None:
    with _as_grouped(day):
        _refuse_if_proven(day, search)


def _refuse_if_proven(day: Day, search: Search) -> None:
    if search.real.meter.capped:
        with suppress(OutOfTimeError):
            _refuse_if_melts_cannot_share_limit(day, search.real, search.budget.share(0.5))
    if (clash := find_clash(search.real, day.repeats_from_s, search.budget)) is None:
        return
    lines = [origin.text for origin in clash.origins]
    lines[_MOST_LINES:] = [f"and {len(lines) - _MOST_LINES} more"] if lines[_MOST_LINES:] else []
    remedy = "Relax or remove one of them."
    clashing = (j for j in day.jobs if j.loaded and any(t.startswith(f"{j.id} ") for t in lines))
    if running := next(clashing, None):
        stopped = f"{{job: {running.id}, stopped: {day.moment(day.start_s):%Y-%m-%d %H:%M}}}"
        remedy = f"If {running.id} was cut short, say so in the scenario: actuals: [{stopped}]"
        if any(origin.rule in ("attended", "shifts") for origin in clash.origins):
            remedy = f"If somebody stays on to finish {running.id}, lengthen that shift. {remedy}"
    if clash.for_good:
        found = Clash("No schedule exists, however late it runs.", tuple(lines))
        raise ImpossibleError(found.listed(remedy), found)
    verdict = f"No schedule ends by {day.clock(day.last_s)}, and none later is looked for."
    found = Clash(verdict, tuple(lines))
    raise NothingFoundError(found.listed(remedy), found)


def _refuse_if_melts_cannot_share_limit(day: Day, problem: Problem, budget: Budget) -> None:
    room_kw, cap_kw = day.cap_kw - day.base_kw, problem.meter.cap_kw.copy()
    week = 8 * DAY_S // day.interval_s
    if day.repeats_from_s is not None and room_kw[-week:].max() <= 0:
        cap_kw[-1] = -math.inf  # no room is left for good, so no job can wait for a later week
    if (
        bill_bound(
            replace(problem, meter=replace(problem.meter, cap_kw=cap_kw)), math.inf, budget
        ).cost
        < math.inf
    ):
        return
    if running := [job for job in day.jobs if job.melting and job.energy_kwh]:
        needed_kw = sum(job.modes[0].min_kw for job in running)
        cause: str = (
            f"{', '.join(job.id for job in running)} are melting now, at {needed_kw:g} kW or more "
            f"together, and the limit leaves {room_kw[day.start_s // day.interval_s + 1]:g} kW. "
            "Let the limit start later, or "
        ) + Wording(
            "say `stopped` in `actuals` for a melt that is given up.", "cancel one of those heats."
        )
    else:
        usable_kw = room_kw[: problem.meter.last_s // day.interval_s].clip(0)
        cause = (
            f"the jobs need {sum(job.energy_kwh for job in day.jobs):,.0f} kWh, and cannot draw "
            f"that from the {usable_kw.sum() * day.interval_s / 3600:,.0f} kWh that it leaves, "
            f"given their releases and max_kw. Raise {day.cap_key}."
        )
    raise ImpossibleError(f"No schedule can keep {day.cap_key}: " + cause)


def nothing_found(day: Day, settings: Settings, cancelled: bool) -> NothingFoundError:
    if cancelled:
        return NothingFoundError("The search was cancelled before it had a schedule.")
    text = (
        f"No schedule was found in {settings.time_limit_s:.3g} s, nor a proof that there is none."
    )
    remedy = SEARCH_LONGER
    if settings.method != "auto":
        remedy += Wording(", or try --method auto")
    if np.isfinite(day.cap_kw).any():
        remedy += f"; or raise {day.cap_key}, which may be too low for the pins, shifts and min_kw"
        remedy += "; or lower margin_kw" * bool(day.margin_kw)
    return NothingFoundError(f"{text} " + remedy + ".")
