"""A furnace's standby in step 1: whether it is started, and what it then takes of its supply."""

from collections.abc import Iterator, Sequence

from ortools.sat.python import cp_model

from foundry.model.events import LOAD, UNLOAD, event_of
from foundry.planning.problem.constraints import NEVER_S, NONE
from foundry.planning.problem.problem import Problem
from foundry.planning.problem.standby import Standby

Expression = cp_model.LinearExprT
Flag = cp_model.IntVar
Draw = tuple[cp_model.IntervalVar, float]


class StandbyModel:
    def __init__(
        self,
        model: cp_model.CpModel,
        problem: Problem,
        standby: Standby,
        time_s: Sequence[cp_model.IntVar],
        on: Sequence[dict[int, Flag]],
    ) -> None:
        self.model, self.problem, self.standby, self.time_s = model, problem, standby, time_s
        furnace = standby.furnace
        self.users = {job: own[furnace] for job, own in enumerate(on) if furnace in own}
        self.used = model.new_bool_var("")
        model.add_max_equality(self.used, [int(standby.first_s < NEVER_S), *self.users.values()])
        self.starts = model.new_constant(1) if standby.sure else self.used
        self.ready_s: Expression | None = standby.ready_s
        if standby.event != NONE:
            self.ready_s = ready_s = time_s[standby.event] + standby.length_s
            for job, chosen in self.users.items():
                model.add(time_s[event_of(job, LOAD)] >= ready_s).only_enforce_if(chosen)

    def start_up_draws(self) -> Iterator[Draw]:
        model = self.model
        for from_s, to_s, kw in self.standby.start_up_draws(0):
            start_s, size_s = self.time_s[self.standby.event] + int(from_s), int(to_s - from_s)
            yield model.new_optional_fixed_size_interval_var(start_s, size_s, self.starts, ""), kw

    def waiting_draws(self, until_s: float) -> Iterator[Draw]:
        """Holding until the first loading, and idling. No job ends after `until_s`."""
        model, standby, firsts_s, lasts_s = self.model, self.standby, [], []
        for job, chosen in self.users.items():
            end_s = self.time_s[event_of(job, UNLOAD)] + self.problem.jobs[job].tail_s
            firsts_s.append(self.time_s[event_of(job, LOAD)] + NEVER_S * (1 - chosen))
            lasts_s.append(end_s - 2 * NEVER_S * (1 - chosen))
        first_s, last_s = self._new_time_s(), self._new_time_s()
        model.add_min_equality(first_s, [standby.first_s, *firsts_s])
        model.add_max_equality(last_s, [standby.last_s, *lasts_s])
        if self.ready_s is not None:
            yield self._between([self.ready_s], [first_s]), standby.hold_kw
        for from_s, to_s in standby.up(0, max(until_s, standby.last_s)) if standby.idle_kw else ():
            yield self._between([first_s, int(from_s)], [last_s, int(to_s)]), standby.idle_kw

    def _new_time_s(self) -> cp_model.IntVar:
        return self.model.new_int_var(0, 2 * NEVER_S, "")

    def _between(
        self, starts_s: list[Expression], ends_s: list[Expression]
    ) -> cp_model.IntervalVar:
        """From the latest of the starts to the earliest of the ends, if the furnace has a job."""
        model, start_s, end_s = self.model, self._new_time_s(), self._new_time_s()
        model.add_max_equality(start_s, starts_s)
        model.add_min_equality(end_s, ends_s)
        lasts = model.new_bool_var("")
        model.add(end_s <= start_s).only_enforce_if([self.used, ~lasts])
        return model.new_optional_interval_var(start_s, self._new_time_s(), end_s, lasts, "")
