"""From a Scenario to a Day, with every fault that shows on the way."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from graphlib import CycleError, TopologicalSorter

import numpy as np

from foundry.model import clock
from foundry.model import scenario as written
from foundry.model.calendar import Calendar, merged, outside, repeats
from foundry.model.charges import lay_tariff
from foundry.model.day import Break, Day, Furnace, Job, Mode, Operator, Window
from foundry.model.errors import Fault, InputError
from foundry.model.reach import reach_of
from foundry.model.references import reference_faults
from foundry.model.scenario import MAX_HORIZON_DAYS, Scenario, Span
from foundry.model.series import interval_means
from foundry.model.tariff import Samples


def resolve(scenario: Scenario, reach: datetime | None = None) -> Day:
    """Raises InputError. The Day's arrays extend at least to `reach`, if that is given."""
    if faults := reference_faults(scenario.model_dump(exclude={"site", "tariff"})):
        raise InputError(*faults)
    return _Resolver(scenario).day(reach)


def _seconds(minutes: float) -> int:
    return round(minutes * 60)


class _Resolver:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.faults: list[Fault] = []
        self.job_index = {job.id: index for index, job in enumerate(scenario.jobs)}
        self.interval_s = scenario.tariff.interval_min * 60
        zone = clock.zone_named(scenario.horizon.timezone)
        with self.noting("horizon"):
            start_s = clock.epoch_s(scenario.horizon.start, zone)
            local = datetime.fromtimestamp(start_s, zone)
            into_interval_s = (local.minute * 60 + local.second) % self.interval_s
            self.calendar = Calendar(zone, start_s - into_interval_s, into_interval_s)
            self.end_s = self.calendar.first(scenario.horizon.end, into_interval_s + 1)
            if self.end_s <= into_interval_s:
                raise ValueError("the end is not after the start. Correct one of them.")
            if self.end_s - into_interval_s > MAX_HORIZON_DAYS * clock.DAY_S + 3600:
                raise ValueError(f"it is past the limit of {MAX_HORIZON_DAYS} days. Shorten it.")
        self.stop_at_faults()

    @contextmanager
    def noting(self, *key: str | int) -> Iterator[None]:
        """Note a ValueError as a fault at `key`, and go on."""
        try:
            yield
        except ValueError as error:
            self.faults.append(Fault(str(error), key=key))

    def stop_at_faults(self) -> None:
        if self.faults:
            raise InputError(*self.faults)

    def day(self, reach: datetime | None) -> Day:
        scenario, calendar, site = self.scenario, self.calendar, self.scenario.site
        jobs = [job for index in range(len(scenario.jobs)) if (job := self.job(index))]
        self.refuse_cycles()
        changeovers_s: dict[tuple[str | None, str | None], int] = {
            (before, name): _seconds(minutes)
            for name, alloy in scenario.alloys.items()
            for before, minutes in alloy.changeover_min.items()
            if _seconds(minutes)
        }
        reach_s = reach.timestamp() - calendar.origin_s if reach else 0
        changeover_s = max(changeovers_s.values(), default=0)
        far = reach_of(scenario, calendar, self.end_s, jobs, changeover_s, reach_s)
        count = far.last_s // self.interval_s
        last_s = count * self.interval_s
        furnaces = [self.furnace(index, last_s) for index in range(len(scenario.furnaces))]
        operators = [self.operator(index, last_s) for index in range(len(scenario.operators))]
        breaks = [due for index, who in enumerate(operators) for due in self.breaks(index, who)]
        edges_s = calendar.origin_s + self.interval_s * np.arange(count + 1)
        grid = (edges_s, calendar.zone, calendar.origin_s + calendar.start_s)
        with self.noting("site", "base_load_kw"):
            base_kw = interval_means(site.base_load_kw, *grid)
        with self.noting("site", "limit_kw"):
            limit_kw = interval_means(math.inf if site.limit_kw is None else site.limit_kw, *grid)
        with self.noting("tariff", "energy_price"):
            rates = lay_tariff(scenario.tariff, *grid)
        self.stop_at_faults()
        return Day(
            name=scenario.name,
            zone=calendar.zone,
            origin_s=calendar.origin_s,
            start_s=calendar.start_s,
            end_s=self.end_s,
            jobs=tuple(jobs),
            furnaces=tuple(furnaces),
            operators=tuple(operators),
            breaks=tuple(breaks),
            changeovers_s=changeovers_s,
            base_kw=base_kw,
            limit_kw=limit_kw,
            margin_kw=site.margin_kw,
            rates=rates,
            late_cost_per_min=scenario.objective.late_cost_per_min,
            repeats_from_s=far.repeats_from_s,
            later_price_per_kwh=far.later_price_per_kwh,
            series_ends=tuple(
                (series.source, series.edges_s[-1] - calendar.origin_s)
                for series in (site.base_load_kw, site.limit_kw, scenario.tariff.energy_price)
                if isinstance(series, Samples)
            ),
        )

    def job(self, index: int) -> Job | None:
        job, start_s = self.scenario.jobs[index], self.calendar.start_s
        release_s, due_s, pinned_s = start_s, self.end_s, None
        faults_before = len(self.faults)
        with self.noting("jobs", index, "release"):
            if job.release:
                release_s = max(start_s, self.near(job.release, start_s))
        with self.noting("jobs", index, "due"):
            if job.due:
                due_s = self.calendar.first(job.due, start_s + 1)
                if due_s < start_s - 366 * clock.DAY_S:
                    raise ValueError("it is over a year before the horizon. Check the date.")
        with self.noting("jobs", index, "pin"):
            if job.pin and job.pin.start:
                pinned_s = self.near(job.pin.start, start_s)
                if pinned_s < release_s:
                    raise ValueError("it starts before the job's release. Change one of them.")
        with self.noting("jobs", index):
            energy_kwh = self.energy_kwh(job)
            modes = self.modes(job, energy_kwh)
        if len(self.faults) > faults_before:
            return None
        return Job(
            id=job.id,
            energy_kwh=energy_kwh,
            alloy=job.alloy,
            tonnes=job.tonnes,
            load_s=_seconds(job.load_min),
            unload_s=_seconds(job.unload_min),
            release_s=release_s,
            due_s=due_s,
            modes=modes,
            max_hold_s=None if job.max_hold_min is None else _seconds(job.max_hold_min),
            after=tuple(sorted({self.job_index[name] for name in job.after})),
            weight=job.weight,
            pinned_s=pinned_s,
        )

    def near(self, text: str, start_s: int) -> int:
        seconds = self.calendar.first(text, start_s)
        if seconds > self.end_s + MAX_HORIZON_DAYS * clock.DAY_S:
            raise ValueError(
                f"it is over {MAX_HORIZON_DAYS} days past the horizon. Check the date."
            )
        return seconds

    def energy_kwh(self, job: written.Job) -> float:
        if job.energy_kwh is not None:
            return job.energy_kwh
        alloy = self.scenario.alloys.get(job.alloy or "")
        if alloy is None or alloy.kwh_per_t is None or job.tonnes is None:
            raise ValueError(
                f"{job.id} has no energy. Give energy_kwh, or tonnes and an alloy with kwh_per_t."
            )
        return job.tonnes * alloy.kwh_per_t

    def modes(self, job: written.Job, energy_kwh: float) -> tuple[Mode, ...]:
        modes, obstacles = [], []
        for index, furnace in enumerate(self.scenario.furnaces):
            if job.furnaces and furnace.id not in job.furnaces:
                continue
            low_kw = max(furnace.min_kw, job.min_kw or 0.0)
            high_kw = min(furnace.max_kw, job.max_kw or math.inf)
            if obstacle := self.obstacle(job, furnace, low_kw, high_kw):
                obstacles.append(f"{furnace.id} {obstacle}")
            else:
                modes.append(Mode(index, low_kw, high_kw, furnace.hold_kw, energy_kwh))
        if not modes:
            raise ValueError(
                f"no furnace can take {job.id}: {'; '.join(obstacles[:6])}. "
                "Change the job or allow it another furnace."
            )
        if min(mode.shortest_s for mode in modes) > MAX_HORIZON_DAYS * clock.DAY_S:
            raise ValueError(f"{job.id} would melt for months. Check that its energy is in kWh.")
        return tuple(modes)

    def obstacle(
        self, job: written.Job, furnace: written.Furnace, low_kw: float, high_kw: float
    ) -> str:
        if job.pin and job.pin.furnace not in (None, furnace.id):
            return f"is not the furnace it is pinned to, {job.pin.furnace}"
        if job.tonnes and furnace.capacity_t and job.tonnes > furnace.capacity_t:
            return f"has a capacity_t of {furnace.capacity_t:g}, below its {job.tonnes:g} tonnes"
        if low_kw > high_kw and furnace.min_kw <= furnace.max_kw:
            return f"would need min_kw {low_kw:g} and max_kw {high_kw:g}"
        if self.scenario.operators and not self.serving(furnace):
            return "has no operator"
        return ""

    def serving(self, furnace: written.Furnace) -> tuple[int, ...]:
        return tuple(
            index
            for index, operator in enumerate(self.scenario.operators)
            if not operator.furnaces or furnace.id in operator.furnaces
        )

    def refuse_cycles(self) -> None:
        try:
            TopologicalSorter({job.id: job.after for job in self.scenario.jobs}).prepare()
        except CycleError as error:
            ring = error.args[1][::-1]
            key = ("jobs", self.job_index[ring[0]], "after")
            cause = f"these jobs wait for each other in a cycle: {' after '.join(ring)}"
            self.faults.append(Fault(cause, "Remove one of the links.", key=key))

    def windows(self, spans: tuple[Span, ...], until_s: int, *key: str | int) -> list[Window]:
        windows: list[Window] = []
        for number, span in enumerate(spans):
            with self.noting(*key, number):
                windows += self.calendar.occurrences(span, until_s)
        return windows

    def furnace(self, index: int, last_s: int) -> Furnace:
        furnace = self.scenario.furnaces[index]
        with self.noting("furnaces", index, "min_kw"):
            if furnace.min_kw > furnace.max_kw:
                raise ValueError(f"it is above max_kw, {furnace.max_kw:g}. Correct one of them.")
        down = self.windows(furnace.unavailable, last_s, "furnaces", index, "unavailable")
        return Furnace(
            id=furnace.id,
            min_kw=furnace.min_kw,
            max_kw=furnace.max_kw,
            hold_kw=furnace.hold_kw,
            alloy=furnace.alloy,
            down=merged(down, last_s),
            operators=self.serving(furnace),
            emptied_s=self.calendar.start_s,
        )

    def operator(self, index: int, last_s: int) -> Operator:
        operator = self.scenario.operators[index]
        if operator.shifts is None:
            return Operator(operator.id, ())
        shifts = self.windows(operator.shifts, last_s, "operators", index, "shifts")
        return Operator(operator.id, outside(shifts, last_s))

    def breaks(self, index: int, operator: Operator) -> list[Break]:
        """A daily break is due on each day it fits the horizon and touches a shift."""
        due = []
        for number, span in enumerate(self.scenario.operators[index].breaks):
            length_s = max(_seconds(span.minutes), 1)
            with self.noting("operators", index, "breaks", number):
                windows = self.calendar.occurrences(span, self.end_s)
                # A clock change may shorten one night's window, which then has no break.
                if _written_length_s(span, windows) < length_s:
                    raise ValueError(f"{span.minutes:g} minutes do not fit in it. Widen the span.")
                for from_s, to_s in windows:
                    from_s = max(from_s, self.calendar.start_s)
                    away = any(a <= from_s and to_s <= b for a, b in operator.off_shift)
                    fits = from_s + length_s <= min(to_s, self.end_s)
                    if fits and not (away and repeats(span)):
                        due.append(Break(index, from_s, to_s, length_s))
        return sorted(due, key=lambda pause: (pause.earliest_s, pause.latest_end_s))


def _written_length_s(span: Span, windows: list[Window]) -> int:
    from_s, to_s = clock.time_of_day_s(span.start), clock.time_of_day_s(span.end)
    if from_s is None or to_s is None:
        return windows[0][1] - windows[0][0]
    return (to_s - from_s) % clock.DAY_S or clock.DAY_S
