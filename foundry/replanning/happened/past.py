"""What has happened by now: the schedule in force, played with the scenario's `actuals`."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from foundry.billing.levels import site_cap_kw
from foundry.checking.audit import Run
from foundry.checking.rules.findings import listed
from foundry.checking.rules.stays import Pause
from foundry.checking.schedule import pauses_of
from foundry.model.actuals import Actual, ActualLevel, ActualPeak, Statement
from foundry.model.calendar import Calendar
from foundry.model.carry_over import Reading
from foundry.model.controller import controller_for
from foundry.model.day import Day
from foundry.model.errors import Fault, InputError, Wording
from foundry.model.schedule import AddedLoad, Carried, HeatReport, PeakReading, Schedule
from foundry.replanning.happened import peaks
from foundry.replanning.happened.breaks import breaks_between
from foundry.replanning.happened.playback import play_back
from foundry.replanning.happened.reports import Heat, heats_of, news_in, take_news
from foundry.replanning.happened.runs import until
from foundry.replanning.happened.turns import could_not_begin, had_no_crew


@dataclass
class Past:
    now_s: int
    actuals: tuple[Statement, ...]
    readings: list[Reading]
    peak: PeakReading | None
    pauses: list[Pause]  # the breaks that were taken, and those to come
    runs: dict[str, Run] = field(default_factory=dict)  # by job; those begun and those to come
    stopped: list[tuple[Run, float]] = field(default_factory=list)  # with the kWh it keeps
    not_before_s: dict[str, int] = field(default_factory=dict)  # of loadings
    tap_from_s: dict[str, int] = field(default_factory=dict)
    reports: tuple[HeatReport, ...] = ()
    corrections: tuple[AddedLoad, ...] = ()
    unconfirmed: tuple[AddedLoad, ...] = ()
    carried: Carried | None = None
    differs: bool = False  # from the schedule in force
    notes: list[str] = field(default_factory=list)

    def has_begun(self, job: str) -> bool:
        begun = job in self.runs and self.runs[job].load[0] < self.now_s
        return begun and job not in self.not_before_s

    def is_over(self, job: str) -> bool:
        """Unloading has begun, so there is nothing left to decide."""
        return self.has_begun(job) and self.runs[job].unload[0] < self.now_s

    @property
    def begun(self) -> list[Run]:
        """With the stopped heats."""
        runs = [run for run in self.runs.values() if self.has_begun(run.id)]
        return [*runs, *(run for run, _ in self.stopped)]


def past_of(day: Day, schedule: Schedule, actuals: tuple[Statement, ...], now_s: int) -> Past:
    """The `day` must be without the schedule's corrections."""
    heats = heats_of(day, schedule, now_s)
    pauses = pauses_of(day, schedule)
    past = Past(now_s, actuals, list(schedule.readings), schedule.peak, pauses)
    past.carried = schedule.carried
    carried_in_kw = peaks.carried_in_since_kw(day, schedule)
    trusted_kw = peaks.trusted_kw_of(day, schedule, (heat.run for heat in heats)) - carried_in_kw
    _take_statements(day, schedule, heats, past)
    runs = {heat: heat.run for heat in heats if heat.run.load[0] < now_s}
    news = any(heat.statement is not None for heat in heats)
    news |= any(could_not_begin(day, heat) for heat in runs)
    news |= bool(carried_in_kw[: -(-now_s // day.interval_s)].any())
    news |= any(had_no_crew(day, heat) for heat in runs)
    controller = controller_for(day, schedule)
    if news:
        level_kw = site_cap_kw(day, trusted_kw)
        if controller and controller.kw is not None:
            level_kw = np.minimum(level_kw, controller.kw)
        _take_back_what_followed(heats)
        played, past.notes = play_back(day, heats, pauses, controller, level_kw, now_s)
        runs = {h: h.run if _same_so_far(h.run, r, now_s) else r for h, r in played.items()}
        past.differs = any(
            runs.get(h) is not h.run for h in heats if h in runs or h.run.load[0] < now_s
        )
        past.differs |= any(heat.starts_s or heat.corrected for heat in heats)
    _note_heats(day, past, heats, runs)
    past.pauses = breaks_between(day, pauses, past.begun, now_s) if news else pauses
    held_kw = peaks.held_back_kw(day, past.begun, controller, trusted_kw, past.peak, now_s)
    past.notes += peaks.held_notes(day, past.begun, held_kw) if news else ()
    past.corrections = peaks.corrections_of(day, past.begun, past.peak, held_kw)
    past.unconfirmed = schedule.unconfirmed
    if news or past.peak != schedule.peak or held_kw.any():
        held = replace(day, base_kw=day.base_kw - held_kw)
        past.unconfirmed = peaks.unconfirmed_of(held, past.begun, trusted_kw, past.peak, now_s)
    return past


def _take_statements(day: Day, schedule: Schedule, heats: list[Heat], past: Past) -> None:
    known = {actual.job: actual for actual in schedule.actuals if isinstance(actual, Actual)}
    faults = []
    for number, actual in enumerate(past.actuals):
        try:
            if isinstance(actual, Actual):
                if news := news_in(day, heats, actual, known.get(actual.job), past.now_s):
                    take_news(day, heats, news, number, past.now_s)
            elif actual in schedule.actuals:
                continue
            elif isinstance(actual, ActualPeak):
                past.peak = peaks.reading_of(day, actual, past.now_s)
            else:
                past.readings.append(_reading(day, actual, past.now_s))
        except ValueError as error:
            faults.append(Fault(error.args[0], key=("actuals", number)))
    if faults:
        raise InputError(*faults)


def _reading(day: Day, actual: ActualLevel, now_s: int) -> Reading:
    calendar = Calendar(day.zone, day.origin_s, day.start_s)
    at_s = calendar.first(actual.at, day.start_s) if actual.at else now_s
    if not day.start_s <= at_s <= now_s:
        raise ValueError("a level can have been measured only between the start and now.")
    holder_t = next(line.holder_t for line in day.lines if line.id == actual.line)
    if actual.level_t > holder_t:
        raise ValueError(f"the holder of {actual.line} takes only {holder_t:g} t. Correct level_t.")
    return Reading(line=actual.line, at=day.moment(at_s), level_t=actual.level_t)


def _take_back_what_followed(heats: Sequence[Heat]) -> None:
    """What was worked out from a report that is now corrected is played again from its plan."""
    corrected = [heat for heat in heats if heat.corrected]
    loads_s = [run.load[0] for heat in corrected for run in (heat.run, heat.planned) if run]
    for heat in heats if corrected else ():
        if heat.planned and heat.run.unload[1] > min(loads_s):
            heat.run, heat.planned = heat.planned, None


def _same_so_far(one: Run, other: Run, now_s: int) -> bool:
    def so_far(run: Run) -> list[float]:
        steps = [value for step in until(run, now_s).melt for value in step]
        unload = run.unload if run.unload[0] < now_s else ()
        return [run.furnace, run.stopped, *run.load, *steps, *unload]

    first, second = so_far(one), so_far(other)
    is_melted = one.melt_end_s <= now_s, other.melt_end_s <= now_s
    return (
        len(first) == len(second)
        and len(set(is_melted)) == 1
        and np.allclose(first, second, 0, 0.05)
    )


def _note_heats(day: Day, past: Past, heats: Sequence[Heat], runs: dict[Heat, Run]) -> None:
    """`runs` has those that have begun."""
    held_up, waiting = [], []
    # What waits behind a heat that is known not to have begun stays so, whatever is corrected.
    blocked = {h.run.furnace for h in heats if h.starts_s is not None or could_not_begin(day, h)}
    for heat in heats:
        name, run = heat.run.id, runs.get(heat)
        if run and run.stopped:
            _refuse_more_kept_than_got(day, heat, run)
            past.stopped.append((run, heat.kept_kwh))
        else:
            past.runs[name] = run or heat.run
        if heat.taps_s is not None:
            past.tap_from_s[name] = int(heat.taps_s - heat.run.unload[1] + heat.run.unload[0])
        if run is None and (heat.starts_s is not None or heat.run.load[0] < past.now_s):
            past.not_before_s[name] = int(max(past.now_s, heat.starts_s or 0))
            waiting += [name] if heat.starts_s is None else []
            heat.planned = None if heat.run.furnace in blocked else heat.planned or heat.run
        elif run and run is not heat.run:
            heat.planned = heat.planned or heat.run
            late_s = max(run.load[0] - heat.run.load[0], run.unload[0] - heat.run.unload[0])
            held_up += (
                [name] if late_s >= 60 and not heat.reported and heat.statement is None else []
            )
    past.reports = tuple(filter(None, (heat.record(day) for heat in heats)))
    if held_up:
        past.notes.append(f"Taken to have been held up by what is reported: {listed(held_up)}.")
    if waiting:
        past.notes.append(f"Taken as not begun: {listed(waiting)}.")


def _refuse_more_kept_than_got(day: Day, heat: Heat, run: Run) -> None:
    job = None if run.job is None else day.jobs[run.job]
    modes = job.modes if job else ()
    if heat.statement is not None and (
        heat.kept_kwh > run.delivered_kwh
        or (
            job
            and not all(
                day.furnaces[m.furnace].net_kwh(job.energy_kwh, heat.kept_kwh) for m in modes
            )
        )
    ):
        kept = Wording("kept_kwh", "the energy kept")
        raise heat.refusal(
            kept + f" must be below the {run.delivered_kwh:.1f} kWh that {run.id} got."
        )
    heat.kept_kwh = min(heat.kept_kwh, run.delivered_kwh)  # another report may have held it up
