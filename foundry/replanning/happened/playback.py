"""The day so far, played through the simulator with what is reported of it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from foundry.arrays import Floats
from foundry.checking.audit import Run
from foundry.checking.rules.stays import Pause
from foundry.model.day import Controller, Day
from foundry.model.errors import Wording
from foundry.replanning.happened.metered import Metered
from foundry.replanning.happened.reports import SAY_STARTED, Heat
from foundry.replanning.happened.runs import gain_kws, gained_kwh, until
from foundry.replanning.happened.turns import ended, expected_runs, plan_of
from foundry.simulation.reported import Known, play_known

_SAME_KWH = 1.0  # sheets and meters show whole kWh
# With no word of its tapping, a heat is out if it has most of its energy and was due out long ago.
_MOST_OF_IT, _LONG_AGO_S = 0.8, 30 * 60
_LEAST, _MOST = 0.5, 1.5  # of a job's energy: a melt that took less or more is a slip of the pen
_USUAL = 0.95
_NEVER_IN_KWS = 1e12
_STOP_ONE = Wording(
    "Correct `actuals`, or say when another heat was tapped or stopped.",
    "Check the figures, or report when another heat was tapped.",
)


class _LoadedSoonerError(Exception):
    """A heat has too little time before its tapping, so it cannot have waited as it was played."""

    def __init__(self, heat: Heat, start_s: float) -> None:
        self.heat, self.start_s = heat, start_s


def play_back(
    day: Day,
    heats: Sequence[Heat],
    pauses: Sequence[Pause],
    controller: Controller | None,
    level_kw: Floats,
    now_s: int,
) -> tuple[dict[Heat, Run], list[str]]:
    """The heats that have begun, and what was assumed of them. Raises InputError.

    `level_kw` is what the site tries to stay under.
    """
    assumed = []
    while True:
        playback = _Playback(day, heats, pauses, controller, now_s)
        try:
            runs = playback.runs(level_kw)
            break
        except _LoadedSoonerError as sooner:
            sooner.heat.started_s = sooner.start_s
            assumed.append(sooner.heat)
    for heat in assumed:
        heat.started_s = None
    for heat, run in runs.items():
        if run.melt_end_s > now_s:  # its reading is in the record, and will not be the whole
            heat.delivered_kwh = None
    return runs, playback.notes


class _Playback:
    def __init__(
        self,
        day: Day,
        heats: Sequence[Heat],
        pauses: Sequence[Pause],
        controller: Controller | None,
        now_s: int,
    ) -> None:
        self.day, self.heats, self.now_s = day, heats, now_s
        self.pauses, self.controller = pauses, controller
        self.notes: list[str] = []
        self.plans = {heat: plan_of(day, heat) for heat in heats}
        self.expected = expected_runs(day, self.plans, now_s)
        self.emptied: set[Heat] = set()  # in time for a heat whose start is reported
        self.melting: set[Heat] = set()  # their meters show that they are not done
        self.gains_kws = {
            heat: gain_kws(day, self.plans[heat], self._net_kwh(heat)) for heat in self.expected
        }

    def runs(self, level_kw: Floats) -> dict[Heat, Run]:
        self._make_way(self.expected)
        runs = self._play()
        if [heat for heat in runs if self._reads_otherwise(heat, runs[heat])]:
            runs = self._play()
        return self._with_their_energy(runs, level_kw)

    def _play(self) -> dict[Heat, Run]:
        while self.expected:
            heats = sorted(self.expected, key=lambda heat: self.expected[heat].load)
            known = [self._known(heat) for heat in heats]
            played = play_known(self.day, known, self.pauses, self.controller, self.now_s)
            runs = {
                heat: replace(run, stopped=own.expected.stopped, unloader=own.expected.unloader)
                for heat, own, run in zip(heats, known, played, strict=True)
                if run.load[0] < self.now_s or heat.reported
            }
            if not self._make_way(runs):
                return runs
        return {}

    def _known(self, heat: Heat) -> Known:
        run, load, unload, until_s = self.expected[heat], None, None, None
        if heat.started_s is not None:
            load = run.load
        if self._has_end(heat) or run.unload[1] == heat.taps_s:
            unload, until_s = run.unload, max(run.unload[0], 1)
        needs_kws = self.gains_kws[heat]
        if heat in self.melting:
            needs_kws, until_s, unload = _NEVER_IN_KWS, self.now_s + 1, None
        return Known(self.plans[heat], run, needs_kws, load, unload, until_s, heat.reported)

    def _has_end(self, heat: Heat) -> bool:
        return heat.tapped_s is not None or heat.stopped_s is not None or heat in self.emptied

    def _make_way(self, runs: dict[Heat, Run]) -> bool:
        """A heat is out by the reported start of the next. Returns whether that moves any."""
        found = False
        in_turn = sorted(runs, key=lambda heat: (runs[heat].furnace, self.expected[heat].load))
        for first, then in pairwise(in_turn):
            one, start_s = runs[first], then.started_s
            if one.furnace != runs[then].furnace or start_s is None or one.unload[1] <= start_s:
                continue
            furnace = self.day.furnaces[one.furnace].id
            if self._has_end(first) or first in self.melting:
                cause = f"{then.run.id} cannot have started before {one.id} left {furnace}"
                raise (first if then.statement is None else then).refusal(cause, _STOP_ONE)
            run = self.expected[first]
            self.expected[first] = ended(run, start_s, run.unload[1] - run.unload[0])
            self.emptied.add(first)
            self.notes.append(
                f"{one.id} is taken to have left {furnace} by {self.day.clock(start_s)}, "
                f"when {then.run.id} started."
            )
            found = True
        return found

    def _net_kwh(self, heat: Heat) -> float:
        """What its job needs, apart from the heat lost while it melts."""
        run = self.plans[heat]
        if run.job is None:
            return gained_kwh(self.day, run)
        before = (h for h in self.heats if h.run.id == run.id and h.attempt < heat.attempt)
        energy_kwh = self.day.jobs[run.job].energy_kwh
        return self.day.furnaces[run.furnace].net_kwh(energy_kwh, sum(h.kept_kwh for h in before))

    def _needed_kwh(self, heat: Heat, run: Run) -> float:
        hours = (run.melt_end_s - run.melt_start_s) / 3600
        return self._net_kwh(heat) + self.day.furnaces[run.furnace].loss_kw * hours

    def _reads_otherwise(self, heat: Heat, run: Run) -> bool:
        """Whether its meter differs from the played heat. If so, the next play allows for it."""
        kwh, so_far = heat.delivered_kwh, until(run, self.now_s)
        if kwh is None or abs(kwh - so_far.delivered_kwh) <= _SAME_KWH:
            return False
        needed_kwh, name = self._needed_kwh(heat, so_far), run.id
        if kwh > _MOST * needed_kwh:
            cause = f"{name} needs only {needed_kwh:.1f} kWh, and cannot have taken {kwh:g}"
            raise heat.refusal(cause, Wording("Correct delivered_kwh.", "Check the energy."))
        if run.stopped:
            return False
        if not self._has_end(heat) and kwh < needed_kwh - _SAME_KWH:
            due_out = self.day.clock(run.unload[1])
            if kwh < _MOST_OF_IT * needed_kwh or self.now_s - run.unload[1] <= _LONG_AGO_S:
                self.melting.add(heat)
                if run.unload[1] <= self.now_s:
                    self.notes.append(
                        f"{name} was due out at {due_out}, and is taken as still melting. "
                        "If it is out, say when it was tapped."
                    )
                return True
            self.notes.append(f"{name} is taken to have been tapped, with {kwh:g} kWh.")
        self.gains_kws[heat] = max(3600 * (kwh - needed_kwh + self._net_kwh(heat)), 0)
        return True

    def _with_their_energy(self, runs: dict[Heat, Run], level_kw: Floats) -> dict[Heat, Run]:
        """The simulator has placed the melts. Each now gets the energy that it is known to have."""
        for heat, run in runs.items():
            if run.stopped and run.load[0] < (at_s := self.expected[heat].unload[0]):
                runs[heat] = ended(run, at_s, 0)
            self._refuse_if_too_late(heat, runs)
        metered = Metered(self.day, runs, level_kw, self.now_s)
        for heat in sorted(runs, key=lambda heat: runs[heat].melt_end_s):
            if (kwh := heat.delivered_kwh) is not None:
                so_far_kwh = until(runs[heat], self.now_s).delivered_kwh
                differs = abs(kwh - so_far_kwh) > _SAME_KWH
                short_kwh = metered.give(heat, kwh, heat in self.melting) if differs else 0
                if short_kwh > _SAME_KWH:
                    self._load_sooner(heat, runs)
                    raise heat.refusal(self._no_room(runs[heat], kwh, short_kwh), _STOP_ONE)
                metered.keep(heat)
            elif self._has_end(heat) and not runs[heat].stopped:
                self._complete(heat, metered)
        if metered.measured and self.controller and self.controller.kw is not None:
            metered.shed(self.controller.kw)
        for heat in self.melting & runs.keys():
            runs[heat] = self._going_on(heat, runs[heat])
        return runs

    def _refuse_if_too_late(self, heat: Heat, runs: dict[Heat, Run]) -> None:
        run = runs[heat]
        in_order = run.load[0] < self.now_s and run.load[1] <= run.unload[0] < math.inf
        if not in_order or (self._has_end(heat) and run.unload != self.expected[heat].unload):
            self._load_sooner(heat, runs)
            when = f"at {self.day.clock(run.load[0])}" if run.load[0] < self.now_s else "after now"
            cause = f"by the plan and the other reports {run.id} is loaded only {when}"
            raise heat.refusal(cause, SAY_STARTED)

    def _load_sooner(self, heat: Heat, runs: dict[Heat, Run]) -> None:
        """Start all over, if its end is reported and its furnace was free before its loading."""
        if heat.started_s is None and (heat.tapped_s or heat.stopped_s):
            run, turn = self.plans[heat], self.expected[heat].load
            before = (r for h, r in runs.items() if self.expected[h].load < turn)
            start_s = max([run.load[0], *(r.unload[1] for r in before if r.furnace == run.furnace)])
            if start_s < min(runs[heat].load[0], self.expected[heat].unload[0]):
                raise _LoadedSoonerError(heat, start_s)

    def _complete(self, heat: Heat, metered: Metered) -> None:
        """It was out so soon that it must have melted faster, or have needed less."""
        net_kwh = self.gains_kws[heat] / 3600
        if (short_kwh := metered.complete(heat, net_kwh)) > (1 - _USUAL) * net_kwh:
            self._load_sooner(heat, metered.runs)
        if short_kwh > (1 - _LEAST) * net_kwh:
            run, clock = metered.runs[heat], self.day.clock
            cause = (
                f"{run.id} cannot have been out by {clock(run.unload[1])}: loaded at "
                f"{clock(run.load[0])}, it would have lacked {short_kwh:,.0f} kWh"
            )
            raise heat.refusal(cause, "Check the time, or say when it started.")

    def _no_room(self, run: Run, kwh: float, short_kwh: float) -> str:
        supply = next((s.id for s in self.day.supplies if run.furnace in s.furnaces), None)
        where = f"supply {supply}" if supply else self.day.furnaces[run.furnace].id
        return (
            f"{where} has no room for {run.id} to have taken {kwh:g} kWh since its loading at "
            f"{self.day.clock(run.load[0])}, but for {kwh - short_kwh:,.0f} at most"
        )

    def _going_on(self, heat: Heat, run: Run) -> Run:
        """The rest of its melt is for the planner. This only holds its place."""
        furnace, done = self.day.furnaces[run.furnace], until(run, self.now_s)
        left_kws = 3600 * max(self._net_kwh(heat) - gained_kwh(self.day, done), 0)
        from_s = max(self.now_s, run.load[1])
        quickest_s = math.ceil(left_kws / (furnace.max_kw - furnace.loss_kw))
        to_s = max(self.plans[heat].melt_end_s, from_s + max(quickest_s, 1))
        rest = (from_s, to_s, left_kws / (to_s - from_s) + furnace.loss_kw)
        unload = self.plans[heat].unload
        later_s = max(to_s - unload[0], 0)
        return replace(
            run, melt=(*done.melt, rest), unload=(unload[0] + later_s, unload[1] + later_s)
        )
