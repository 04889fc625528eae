"""Play a inputs on some days, and bill each of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from foundry.arrays import Floats, Ints
from foundry.billing.bill import bill_days
from foundry.model.day import Day
from foundry.simulation.inputs import SimulationInput
from foundry.simulation.slips import Slips
from foundry.simulation.tables import MELTING, UNLOADING, no_tables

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

    @property
    def finished(self) -> bool:
        """A controller that leaves the furnaces nothing can keep the work from ever ending."""
        return bool((self.ends_s <= self.load_kw.shape[1] * self.inputs.day.interval_s).all())

    @cached_property
    def intervals(self) -> Ints:
        day = self.inputs.day
        last_s = self.ends_s.max(axis=1, initial=max(day.end_s, self.inputs.last_s)).round(3)
        return np.asarray(np.ceil(last_s / day.interval_s), np.int64)

    @cached_property
    def billed_kw(self) -> Floats:
        """The load, with -inf past a day's last billed interval."""
        billed = np.arange(self.load_kw.shape[1]) < self.intervals[:, None]
        return np.where(billed, self.load_kw, -np.inf)

    @cached_property
    def costs(self) -> tuple[Floats, Floats]:
        """Of energy, and of overruns."""
        costs, rates = np.zeros((2, len(self.load_kw))), self.inputs.day.rates
        for count in np.unique(self.intervals).tolist():
            alike = self.intervals == count
            costs[:, alike] = bill_days(rates, self.load_kw[alike, :count])
        return costs[0], costs[1]

    @property
    def total_cost(self) -> Floats:
        return self.costs[0] + self.costs[1]

    @cached_property
    def late_s(self) -> Floats:
        """By heat of the inputs."""
        return np.maximum(self.ends_s[:, UNLOADING::3] - self.inputs.due_s, 0).round(3)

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


def play(inputs: SimulationInput, slips: Slips, controller_kw: Floats | None = None) -> Played:
    """`controller_kw` is the demand controller's setting in each of the Day's intervals."""
    day, tasks = inputs.day, inputs.tables.tasks
    factors = np.concatenate([slips.jobs, np.ones((slips.days, 1, 3))], axis=1)  # for job -1
    amounts = tasks["amount"] * factors[:, tasks["job"], np.arange(len(tasks)) % 3]
    reach = len(day.base_kw)
    settings_kw = np.full(reach, np.inf) if controller_kw is None else controller_kw
    count = day.billed_intervals(inputs.last_s) + _SPARE_INTERVALS
    while True:
        played = _play(inputs, slips, np.ascontiguousarray(amounts), settings_kw[:count])
        if played.finished or count >= reach:
            return played
        count *= 2


def _play(inputs: SimulationInput, slips: Slips, amounts: Floats, controller_kw: Floats) -> Played:
    from foundry.simulation.kernel import play_days  # the pages use this module without numba

    day, count = inputs.day, len(controller_kw)
    ahead = np.clip(np.arange(1, count + 1) - inputs.from_s / day.interval_s, 0, 1)
    factors, drawn = np.ones((slips.days, count)), slips.base_load[:, :count]
    factors[:, : drawn.shape[1]] = drawn
    base_kw = day.base_kw[:count] * (1 + ahead * (factors - 1))
    load_kw = base_kw.copy()
    load_kw[:, : len(inputs.past_kw)] += inputs.past_kw[:count]
    starts_s, ends_s = np.full(amounts.shape, np.inf), np.full(amounts.shape, np.inf)
    tables = inputs.tables
    # The kernel keeps its state in these two, and threads may share a inputs.
    tables = tables._replace(furnaces=tables.furnaces.copy(), supplies=tables.supplies.copy())
    clock = (inputs.from_s, float(day.interval_s))
    play_days(*tables, *clock, controller_kw, amounts, load_kw, starts_s, ends_s)
    return Played(inputs, starts_s, ends_s, load_kw, base_kw)


def warm_up() -> None:
    """Compile the kernel, or load it from the cache."""
    from foundry.simulation.kernel import play_days

    times_s = np.zeros((0, 0))
    play_days(*no_tables(), 0.0, 1.0, np.zeros(0), times_s, times_s, times_s, times_s)
