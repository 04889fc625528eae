"""Play a schedule on some days, and bill each of them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from foundry.arrays import Flags, Floats, Ints, Records
from foundry.billing.bill import bill_days, bill_like_days
from foundry.model.day import Controller, Day
from foundry.simulation.inputs import SimulationInput
from foundry.simulation.slips import Slips
from foundry.simulation.tables import MELTING, TRACE, UNLOADING, Control, no_tables

_NONE = Controller(None)
GRACE_S, _LINE_GRACE_S = 300, 1  # a job may be this much later than planned, and on time
_SPARE_INTERVALS = 16  # past the plan's end, at the first try
_FEWEST_DAYS, _MOST_DAYS = 5, 300
_EFFORT = 1_000_000  # days times their size, which takes about 0.1 s


@dataclass(frozen=True, eq=False)
class Played:
    """Every array has a row for each day."""

    inputs: SimulationInput
    starts_s: Floats  # by task; inf if the day's reach ends first
    ends_s: Floats
    load_kw: Floats  # the site's, by interval; a day's bill covers only its first `intervals`
    base_kw: Floats
    trace: Records  # empty unless it was asked for

    @property
    def finished(self) -> bool:
        """A controller that leaves the furnaces nothing can keep the work from ever ending."""
        return bool((self.ends_s <= self.load_kw.shape[1] * self.inputs.day.interval_s).all())

    @cached_property
    def intervals(self) -> Ints:
        day = self.inputs.day
        last_s = self.ends_s.max(axis=1, initial=max(day.sure_end_s, self.inputs.last_s)).round(3)
        return np.asarray(np.ceil(last_s / day.interval_s), np.int64)

    @cached_property
    def billed_kw(self) -> Floats:
        """The load, with -inf past a day's last billed interval."""
        billed = np.arange(self.load_kw.shape[1]) < self.intervals[:, None]
        return np.where(billed, self.load_kw, -np.inf)

    @cached_property
    def costs(self) -> tuple[Floats, Floats]:
        """Of energy, and of overruns."""
        return self.costs_until(self.intervals)

    def costs_until(self, intervals: Ints) -> tuple[Floats, Floats]:
        """With each day billed over that many intervals, which is no fewer than its own."""
        day, costs = self.inputs.day, np.zeros((2, len(self.load_kw)))
        later_kw = day.base_kw[self.load_kw.shape[1] : intervals.max()]
        load_kw = np.hstack([self.load_kw, np.tile(later_kw, (len(self.load_kw), 1))])
        for count in np.unique(intervals).tolist():
            alike = intervals == count
            costs[:, alike] = bill_days(day.rates, load_kw[alike, :count])
        return costs[0], costs[1]

    @cached_property
    def period_cost(self) -> float:
        """The mean bill of `like_days` such days in one billing period."""
        day, (energy_cost, overrun_cost) = self.inputs.day, self.costs
        if day.like_days == 1:
            return float((energy_cost + overrun_cost).mean())
        load_kw = self.billed_kw[:, : self.intervals.max()].clip(0)
        charges = bill_like_days(day.rates, load_kw, day.like_days)
        return float(day.like_days * energy_cost.mean() + charges.mean())

    @cached_property
    def once_cost(self) -> float:
        """The mean of the charges that do not add up from day to day, such as a monthly peak."""
        rates = self.inputs.day.rates
        once = replace(rates, charges=tuple(c for c in rates.charges if c.rule != "linear"))
        return float(bill_days(once, self.billed_kw[:, : self.intervals.max()].clip(0))[1].mean())

    @property
    def total_cost(self) -> Floats:
        return self.costs[0] + self.costs[1]

    @cached_property
    def late_s(self) -> Floats:
        """By heat of the inputs."""
        return np.maximum(self.ends_s[:, UNLOADING::3] - self.inputs.due_s, 0).round(3)

    @cached_property
    def overdue_s(self) -> Floats:
        """By heat, how long after the last moment that counts as on time it ends; or below 0."""
        planned_s = self.inputs.tables.tasks["planned_end_s"][UNLOADING::3]
        last_s = np.maximum(self.inputs.due_s, planned_s) + self.grace_s
        return np.asarray(self.ends_s[:, UNLOADING::3] - last_s)

    @cached_property
    def grace_s(self) -> Floats:
        for_lines = {job for line in self.inputs.day.lines for job in line.jobs}
        return np.where([run.job in for_lines for run in self.inputs.runs], _LINE_GRACE_S, GRACE_S)

    @property
    def on_time(self) -> Flags:
        """No line stands still and no other job is over 5 min late, beyond what is planned."""
        return np.asarray((self.overdue_s <= 0).all(axis=1))

    @property
    def total_late_s(self) -> Floats:
        return np.asarray(self.late_s.sum(axis=1) + sum(self.inputs.past_late_s))

    @property
    def max_late_s(self) -> Floats:
        return np.asarray(self.late_s.max(axis=1, initial=max(self.inputs.past_late_s, default=0)))

    @property
    def melted_s(self) -> Floats:
        return self.ends_s[:, MELTING::3]


def affordable_days(day: Day) -> int:
    """As many as can be played without keeping a plan waiting."""
    size = len(day.jobs) * (len(day.furnaces) + 10) + 2 * day.billed_intervals()
    return min(max(_EFFORT // size, _FEWEST_DAYS), _MOST_DAYS)


def play(
    inputs: SimulationInput, slips: Slips, controller: Controller | None = None, trace: bool = False
) -> Played:
    """With `trace`, which is for a single day, the result has each melt's power."""
    day, tasks = inputs.day, inputs.tables.tasks
    factors = np.concatenate([slips.jobs, np.ones((slips.days, 1, 3))], axis=1)  # for job -1
    amounts = tasks["amount"] * factors[:, tasks["job"], np.arange(len(tasks)) % 3]
    count, controller = day.billed_intervals(inputs.last_s) + _SPARE_INTERVALS, controller or _NONE
    while True:
        count = min(count, len(day.base_kw))
        played = _play(inputs, slips, np.ascontiguousarray(amounts), controller, count, trace)
        if played.finished or count == len(day.base_kw):
            return played
        count *= 2


def _play(
    inputs: SimulationInput,
    slips: Slips,
    amounts: Floats,
    controller: Controller,
    count: int,
    traced: bool,
) -> Played:
    from foundry.simulation.kernel import play_days  # the pages use this module without numba

    day, tables, order = inputs.day, inputs.tables, list(controller.shed_order)
    ahead = np.clip(np.arange(1, count + 1) - inputs.from_s / day.interval_s, 0, 1)
    factors, drawn = np.ones((slips.days, count)), slips.base_load[:, :count]
    factors[:, : drawn.shape[1]] = drawn
    base_kw = day.base_kw[:count] * (1 + ahead * (factors - 1))
    # The kernel keeps its state in these two, and threads may share the inputs.
    tables = tables._replace(furnaces=tables.furnaces.copy(), supplies=tables.supplies.copy())
    tables.furnaces["turn"] = len(order)
    tables.furnaces["turn"][order] = range(len(order))
    setting_kw = np.full(count, np.inf) if controller.kw is None else controller.kw[:count].copy()
    control = Control(setting_kw, len(order) + 1, controller.catch_up, float(controller.reading_s))
    clock, trace = (inputs.from_s, float(day.interval_s)), np.zeros(int(traced), TRACE)
    while True:
        load_kw = base_kw.copy()
        load_kw[:, : len(inputs.past_kw)] += inputs.past_kw[:count]
        starts_s, ends_s = np.full(amounts.shape, np.inf), np.full(amounts.shape, np.inf)
        rows = play_days(*tables, *clock, control, amounts, load_kw, starts_s, ends_s, trace)
        if rows <= len(trace):
            return Played(inputs, starts_s, ends_s, load_kw, base_kw, trace[:rows])
        trace = np.zeros(rows, TRACE)


def warm_up() -> None:
    """Compile the kernel, or load it from the cache."""
    from foundry.simulation.kernel import play_days

    days, control = np.zeros((0, 0)), Control(np.zeros(0), 1, False, 0.0)
    play_days(*no_tables(), 0.0, 1.0, control, days, days, days, days, np.zeros(0, TRACE))
