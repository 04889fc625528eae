"""Each heat with all that has been reported of it: to earlier replans, and in `actuals` now."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime

from foundry.checking.audit import Run
from foundry.checking.schedule import run_of
from foundry.model.actuals import Actual
from foundry.model.calendar import Calendar
from foundry.model.clock import DAY_S
from foundry.model.day import Day
from foundry.model.errors import Fault, InputError, Wording
from foundry.model.schedule import HeatReport, Schedule
from foundry.replanning.happened.runs import entry_of, unplanned

SAY_STARTED = Wording("Say when it started.", "Report when it started.")
_KEEP = "Keep it in the scenario; to take a furnace out of use, give it `unavailable`."


@dataclass(eq=False)
class Heat:
    """One stay of a job in a furnace. Its times are those reported, or None."""

    run: Run  # as the schedule in force has it
    attempt: int = 0  # how many heats of the job were stopped before it
    planned: Run | None = None  # before a report moved it
    furnace: int | None = None
    started_s: float | None = None
    tapped_s: float | None = None
    stopped_s: float | None = None
    kept_kwh: float = 0.0
    delivered_kwh: float | None = None
    # What is foretold binds only this replan:
    starts_s: float | None = None
    taps_s: float | None = None
    statement: int | None = None  # its place in `actuals`, if that has news of it
    corrected: bool = False  # the news replaces an earlier report

    @property
    def reported(self) -> bool:
        facts = (self.started_s, self.tapped_s, self.stopped_s)
        return any(fact is not None for fact in facts) or bool(self.delivered_kwh)

    def refusal(self, cause: str, remedy: str = "") -> InputError:
        key = () if self.statement is None else ("actuals", self.statement)
        return InputError(Fault(cause, remedy, key=key))

    def record(self, day: Day) -> HeatReport | None:
        if not (self.reported or self.planned):
            return None
        return HeatReport(
            job=self.run.id,
            attempt=self.attempt,
            furnace=None if self.furnace is None else day.furnaces[self.furnace].id,
            started=None if self.started_s is None else day.moment(self.started_s),
            tapped=None if self.tapped_s is None else day.moment(self.tapped_s),
            delivered_kwh=self.delivered_kwh,
            planned=entry_of(day, self.planned) if self.planned else None,
        )


def heats_of(day: Day, schedule: Schedule, now_s: int) -> list[Heat]:
    """A job's stopped heats come first. Raises InputError if the schedule is not of this day."""
    jobs = {job.id: index for index, job in enumerate(day.jobs)}
    furnaces = {furnace.id: index for index, furnace in enumerate(day.furnaces)}
    heats, faults, attempts, seen = [], [], Counter[str](), set()
    for cut in schedule.stopped:
        if cut.furnace in furnaces:
            run = run_of(day, cut, jobs.get(cut.id), furnaces[cut.furnace])
            heats.append(
                Heat(run, attempts[cut.id], stopped_s=run.unload[0], kept_kwh=cut.kept_kwh)
            )
            attempts[cut.id] += 1
        else:
            faults.append(Fault(f"{cut.id} has used {cut.furnace}, which is gone", _KEEP))
    for entry in schedule.jobs:
        start_s = day.seconds(entry.load.start)
        if entry.id in seen or not entry.melt:
            faults.append(Fault(f"the schedule has {entry.id} twice, or with no melt", "Mend it."))
        elif start_s < min(now_s, day.start_s):
            cause = f"the schedule loads {entry.id} before the horizon starts"
            faults.append(Fault(cause, "Keep the horizon that it was planned for."))
        elif entry.furnace in furnaces:
            run = run_of(day, entry, jobs.get(entry.id), furnaces[entry.furnace])
            heats.append(Heat(run, attempts[entry.id]))
        elif start_s < now_s:
            faults.append(Fault(f"{entry.id} has used {entry.furnace}, which is gone", _KEEP))
        seen.add(entry.id)
    if faults:
        raise InputError(*faults)
    _recall(day, schedule, heats, furnaces, now_s)
    return heats


def _recall(
    day: Day, schedule: Schedule, heats: list[Heat], furnaces: dict[str, int], now_s: int
) -> None:
    def seconds(moment: datetime | None) -> float | None:
        return None if moment is None else day.seconds(moment)

    reports = {(report.job, report.attempt): report for report in schedule.reports}
    replanned_s = seconds(schedule.replanned_at) or 0
    for heat in heats:
        if report := reports.get((heat.run.id, heat.attempt)):
            heat.furnace = furnaces.get(report.furnace or "")
            heat.started_s, heat.tapped_s = seconds(report.started), seconds(report.tapped)
            heat.delivered_kwh, planned = report.delivered_kwh, report.planned
            # Once the crew has loaded it to a newer plan, it cannot have followed the older one.
            loaded_anew = replanned_s <= heat.run.load[0] < now_s
            if planned and planned.furnace in furnaces and not loaded_anew:
                heat.planned = run_of(day, planned, heat.run.job, furnaces[planned.furnace])


def news_in(
    day: Day, heats: list[Heat], actual: Actual, known: Actual | None, now_s: int
) -> Actual | None:
    """The statement without what an earlier replan has already worked in."""
    if known is None or (actual.withdrawn and not known.withdrawn):
        return actual
    news = {
        key: value for key, value in actual if value is not None and value != getattr(known, key)
    }
    started_s, tapped_s, _ = _times_s(day, heats, actual)
    for key, at_s, from_s in (("started", started_s, now_s), ("tapped", tapped_s, now_s + 1)):
        if at_s is not None and at_s >= from_s:
            news[key] = getattr(actual, key)  # it is still waited for
    return Actual(job=actual.job, **news) if news else None


def take_news(day: Day, heats: list[Heat], news: Actual, statement: int, now_s: int) -> None:
    """Raises ValueError for the user."""
    name = news.job
    started_s, tapped_s, stopped_s = _times_s(day, heats, news)
    if news.withdrawn:
        _withdraw(heats, name, statement, now_s)
        if news == Actual(job=name, withdrawn=True):
            return
    heat = _heat_meant(day, heats, news, started_s, stopped_s)
    heat.statement = statement
    if started_s is not None and started_s >= now_s:
        if stopped_s is not None or news.delivered_kwh or (tapped_s or now_s + 1) <= now_s:
            raise ValueError(
                f"{name} has not started yet. Remove tapped, stopped and delivered_kwh."
            )
        heat.corrected |= heat.reported
        heat.furnace = heat.started_s = heat.tapped_s = heat.delivered_kwh = None
        heat.starts_s, heat.taps_s = started_s, tapped_s
        return
    if started_s is not None and started_s < day.start_s:
        raise ValueError(f"{name} started before the horizon does. Move the horizon's start.")
    if tapped_s is not None and (stopped_s is not None or heat.stopped_s is not None):
        raise ValueError(f"{name} cannot be both tapped and stopped. Remove one of them.")
    if tapped_s is not None and tapped_s > now_s:
        heat.corrected |= heat.tapped_s is not None
        heat.tapped_s, heat.taps_s, tapped_s = None, tapped_s, None
    furnaces = [furnace.id for furnace in day.furnaces]
    told = {
        "furnace": furnaces.index(news.furnace) if news.furnace else None,
        "started_s": _as_on_the_sheet(started_s, heat.run.load[0], now_s - 1),
        "tapped_s": _as_on_the_sheet(tapped_s, heat.run.unload[1], now_s),
        "stopped_s": stopped_s,
        "delivered_kwh": news.delivered_kwh,
    }
    for key, value in told.items():
        if value is not None:
            heat.corrected |= getattr(heat, key) not in (None, value)
            setattr(heat, key, value)
    if "kept_kwh" in news.model_fields_set:
        heat.kept_kwh = news.kept_kwh
    _refuse_nonsense(day, heat, now_s)


def _withdraw(heats: list[Heat], name: str, statement: int, now_s: int) -> None:
    """Its last report is taken back. If that was a stop, the job has had one heat fewer."""
    if not (own := [heat for heat in heats if heat.run.id == name]):
        raise ValueError(f"nothing is reported of {name}.")
    heat = own[-1]
    if own[1:] and not heat.reported:
        again, heat = heat, own[-2]
        if again.run.load[0] < now_s or heat.planned is None:  # that one was the only one
            again, heat = heat, again
            heat.attempt -= 1
        heats.remove(again)
    run = heat.planned or heat.run
    if run.stopped:
        heats.remove(heat)
    else:
        heats[heats.index(heat)] = Heat(run, heat.attempt, statement=statement, corrected=True)


def _heat_meant(
    day: Day, heats: list[Heat], news: Actual, started_s: float | None, stopped_s: float | None
) -> Heat:
    """A job that was cut short has several. The times tell which it is; else it is the last."""
    own = [heat for heat in heats if heat.run.id == news.job]
    cut = [heat for heat in own if heat.stopped_s is not None]
    again = own[-1] if len(own) > len(cut) else None
    if cut and news.tapped is None:
        if started_s is not None:
            of_the_cut = started_s < (cut[-1].stopped_s or 0)
        elif stopped_s is not None:
            of_the_cut = again is None or stopped_s <= again.run.load[0]
        else:
            of_the_cut = "kept_kwh" in news.model_fields_set and news.delivered_kwh is None
        if of_the_cut:
            return cut[-1]
    if again is None:
        heats.append(again := Heat(unplanned(day, news, started_s), len(cut)))
    return again


def _refuse_nonsense(day: Day, heat: Heat, now_s: int) -> None:
    name, load_s = heat.run.id, heat.run.load[0] if heat.started_s is None else heat.started_s
    if heat.planned and heat.started_s is None:
        load_s = min(load_s, heat.planned.load[0])
    if heat.kept_kwh and heat.stopped_s is None:
        raise ValueError("kept_kwh is for a heat that was cut short. Say when it stopped.")
    if load_s >= now_s and heat.tapped_s is None and heat.taps_s is None:
        raise ValueError(f"{name} is not loaded until {day.clock(load_s)}. " + SAY_STARTED)
    if heat.stopped_s is not None and not load_s < heat.stopped_s <= now_s:
        raise ValueError(f"{name} can have stopped only between {day.clock(load_s)} and now.")
    first_s = day.start_s if heat.started_s is None else heat.started_s
    if heat.tapped_s is not None and heat.tapped_s <= first_s:
        raise ValueError(f"{name} can have been tapped only after {day.clock(first_s)}.")


def _as_on_the_sheet(told_s: float | None, planned_s: float, last_s: float) -> float | None:
    """Sheets and clocks show whole minutes, so the minute of a planned time stands for it."""
    if told_s is not None and told_s % 60 == 0 and abs(told_s - planned_s) < 60:
        return planned_s if planned_s <= last_s else told_s
    return told_s


def _times_s(day: Day, heats: list[Heat], actual: Actual) -> tuple[int | None, ...]:
    """When it started, was tapped and stopped. A clock time of its end is on its loading's day."""
    first = Calendar(day.zone, day.origin_s, day.start_s).first
    started_s = first(actual.started, day.start_s) if actual.started else None
    loads_s = (heat.run.load[0] for heat in heats if heat.run.id == actual.job)
    load_s = int(min(loads_s, default=0)) if started_s is None else started_s
    from_s = max(load_s - DAY_S // 2, day.start_s)
    ends = (actual.tapped, actual.stopped)
    return started_s, *(first(text, from_s) if text else None for text in ends)
