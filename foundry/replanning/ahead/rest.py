"""The rest of a day as a day of its own, and its plan joined to the past again."""

from collections import Counter
from dataclasses import replace

import numpy as np

from foundry.arrays import Floats
from foundry.checking.rules.stays import Pause
from foundry.model.calendar import merged
from foundry.model.controller import controller_for
from foundry.model.day import Break, Day, Furnace, Job, Mode, Operator
from foundry.model.schedule import BreakTaken, MeltStep, Schedule, StoppedHeat
from foundry.model.start_ups import start_up_taken
from foundry.replanning.ahead import shared_plant as shared
from foundry.replanning.ahead.between_heats import (
    before_first_heat,
    begun_changeovers,
    begun_start_ups,
    with_changeovers_begun,
)
from foundry.replanning.ahead.pushed import pushed_back
from foundry.replanning.happened.past import Past
from foundry.replanning.happened.peaks import by_interval_kw
from foundry.replanning.happened.runs import changeover_of, entry_of, gained_kwh, load_kw_of, until


class Rest:
    """What was drawn so far becomes base load, so the interval and the peak in progress count.

    A peak that no meter has shown is left out, lest the rest be planned up to it.
    """

    def __init__(self, whole: Day, schedule: Schedule, past: Past) -> None:
        self.whole, self.past, self.now_s = whole, past, past.now_s
        self.begun = {name: run for name, run in past.runs.items() if past.has_begun(name)}
        self.over = [run for run in self.begun.values() if past.is_over(run.id)]
        under_way = [run for run in self.begun.values() if not past.is_over(run.id)]
        self.over += [run for run, _ in past.stopped]
        self.taken = [pause for pause in past.pauses if pause[1] < self.now_s]
        self.kept_kwh: Counter[str] = Counter()
        for run, kwh in past.stopped:
            self.kept_kwh.update({run.id: kwh})
        self.start_ups = list(begun_start_ups(whole, past))
        self.changing = begun_changeovers(whole, past)
        self.open = [index for index, job in enumerate(whole.jobs) if not past.is_over(job.id)]
        self.place = {index: place for place, index in enumerate(self.open)}
        jobs = tuple(self._job(whole.jobs[index]) for index in self.open)
        self.runs_in_force, pauses = past.runs, past.pauses
        if past.differs:
            self.runs_in_force, pauses = pushed_back(whole, past, controller_for(whole, schedule))
        breaks = self._breaks(pauses)
        so_far = (replace(until(r, self.now_s), unload=(self.now_s,) * 2) for r in under_way)
        drawing = [*self.over, *so_far]
        base_kw = load_kw_of(replace(whole, started=tuple(self.start_ups)), drawing)
        base_kw -= by_interval_kw(whole, past.unconfirmed)
        if (controller := whole.controller) and controller.kw is not None:
            controller = replace(controller, kw=self._from_now_kw(controller.kw, base_kw, jobs))
        ends_s = [*(run.unload[1] for run in self.over), *(s.end_s for s in self.start_ups)]
        self.day = replace(
            whole,
            start_s=self.now_s,
            end_s=int(max([whole.sure_end_s, *ends_s])),
            jobs=jobs,
            furnaces=tuple(map(self._furnace, range(len(whole.furnaces)))),
            operators=tuple(map(self._operator, whole.operators)),
            breaks=tuple(due for due, _ in breaks),
            base_kw=base_kw,
            settled_late_s=self._settled_late_s(),
            limit_kw=self._from_now_kw(whole.limit_kw, base_kw, jobs),
            controller=controller,
            supplies=tuple(
                shared.supply_from(whole, supply, self.now_s, drawing, self.start_ups)
                for supply in whole.supplies
            ),
            equipment=tuple(
                shared.equipment_from(kit, self.now_s, [*self.over, *under_way])
                for kit in whole.equipment
            ),
            lines=tuple(
                shared.line_from(whole, line, self.over, self.place)
                for line in range(len(whole.lines))
            ),
        )
        self.day = with_changeovers_begun(self.day, self.changing)
        self.breaks_in_force_s = [start_s for _, start_s in breaks]

    def _settled_late_s(self) -> int:
        done = [(run, run.job) for run in self.over if not run.stopped]
        jobs = self.whole.jobs
        return int(max([0, *(run.unload[1] - jobs[j].due_s for run, j in done if j is not None)]))

    def _job(self, job: Job) -> Job:
        past, now_s = self.past, self.now_s
        if job.id in past.tap_from_s:
            job = replace(job, tap_from_s=max(job.tap_from_s or 0, past.tap_from_s[job.id]))
        waits_for = [self.whole.jobs[other].id for other in job.after]
        ready_s = [past.runs[name].unload[1] for name in waits_for if past.is_over(name)]
        release_s = max(job.release_s, now_s, past.not_before_s.get(job.id, 0), *ready_s)
        furnaces, kept_kwh = self.whole.furnaces, self.kept_kwh[job.id]
        if (run := self.begun.get(job.id)) is None:
            after = tuple(self.place[other] for other in job.after if other in self.place)
            modes = tuple(
                replace(mode, net_kwh=furnaces[mode.furnace].net_kwh(job.energy_kwh, kept_kwh))
                for mode in job.modes
            )
            kwh = max(job.energy_kwh - kept_kwh, 0.0)
            return replace(job, energy_kwh=kwh, modes=modes, release_s=int(release_s), after=after)
        furnace, melted = furnaces[run.furnace], run.melt_end_s <= now_s
        so_far_kwh = gained_kwh(self.whole, until(run, now_s))
        kwh = 0.0 if melted else max(furnace.net_kwh(job.energy_kwh, kept_kwh) - so_far_kwh, 0.0)
        anywhere = Mode(
            run.furnace, furnace.min_kw, furnace.max_kw, furnace.hold_kw, 0, furnace.loss_kw
        )
        mode = next((mode for mode in job.modes if mode.furnace == run.furnace), anywhere)
        if not melted and abs(gained_kwh(self.whole, run) - so_far_kwh - kwh) < 0.02:
            # Rounded set-points must not make the rest of the melt a second longer or shorter.
            hours = (run.melt_end_s - max(run.melt_start_s, now_s)) / 3600
            least_kwh, most_kwh = ((kw - mode.loss_kw) * hours for kw in (mode.min_kw, mode.max_kw))
            fitted_kwh = min(max(kwh, least_kwh), most_kwh)
            kwh = fitted_kwh if abs(fitted_kwh - kwh) < 0.02 else kwh
        max_hold_s = job.max_hold_s
        if max_hold_s is not None and melted:  # once it is passed, it cannot be kept any more
            max_hold_s -= int(now_s - run.melt_end_s)
            max_hold_s = None if max_hold_s < 0 else max_hold_s
        return replace(
            job,
            energy_kwh=kwh / furnace.net_kwh(1.0),
            modes=(replace(mode, net_kwh=kwh),),
            load_s=int(max(run.load[1] - now_s, 0)),
            release_s=now_s,
            pinned_s=now_s,
            after=(),
            max_hold_s=max_hold_s,
            loaded=True,
            melting=run.melt_start_s < now_s,
        )

    def _furnace(self, index: int) -> Furnace:
        furnace = self.whole.furnaces[index]
        runs = [run for run in (*self.over, *self.begun.values()) if run.furnace == index]
        if (last := max(runs, key=lambda run: run.load, default=None)) is None:
            return before_first_heat(self.whole, index, self.start_ups, self.now_s)
        idle_from_s = int(last.unload[1]) if last in self.over else self.now_s
        furnace = replace(furnace, start_up=None, ready_s=None, idle_from_s=idle_from_s)
        if last not in self.over:
            unattended = furnace.unattended
            if last.melt_start_s < self.now_s:  # it stays hot until its crew is back
                unattended = tuple((a, b) for a, b in unattended if not a < self.now_s < b)
            return replace(furnace, alloy=None, emptied_s=self.now_s, unattended=unattended)
        return replace(furnace, alloy=last.alloy, emptied_s=int(last.unload[1]))

    def _free_s(self, who: str) -> int:
        """Whoever is in the middle of a task or a break finishes it."""
        ends_s = [run.load[1] for run in (*self.over, *self.begun.values()) if run.loader == who]
        ends_s += [run.unload[1] for run in self.over if run.unloader == who]
        ends_s += [to_s for own, _, to_s in self.taken if own == who]
        changes = (run.changeover for run in self.changing.values() if run.changeover)
        ends_s += [to_s for own, _, to_s in changes if own == who]
        return int(max([self.now_s, *ends_s]))

    def _operator(self, operator: Operator) -> Operator:
        if (free_s := self._free_s(operator.id)) == self.now_s:
            return operator
        return replace(
            operator, off_shift=merged([*operator.off_shift, (0, free_s)], self.whole.last_s)
        )

    def _breaks(self, pauses: list[Pause]) -> list[tuple[Break, float]]:
        """The breaks still to be taken, each with its start in the schedule in force or -1."""
        day, left = self.whole, sorted(pauses, key=lambda pause: pause[1])
        found = []
        for due in sorted(day.breaks, key=lambda due: due.latest_end_s):
            who, start_s = day.operators[due.operator].id, -1.0
            for pause in (pause for pause in left if pause[0] == who):
                _, from_s, to_s = pause
                if from_s < due.latest_end_s and to_s > due.earliest_s:
                    left.remove(pause)
                    start_s = from_s
                    break
            if (
                not 0 <= start_s < self.now_s
                and self._free_s(who) + due.length_s <= due.latest_end_s
            ):
                found.append((replace(due, earliest_s=max(due.earliest_s, self.now_s)), start_s))
        return found

    def _from_now_kw(self, cap_kw: Floats, base_kw: Floats, jobs: tuple[Job, ...]) -> Floats:
        """A cap cannot undo the past, nor stop a melt within the interval in progress."""
        day, limit_kw = self.whole, cap_kw.copy()
        current, elapsed_s = divmod(self.now_s, day.interval_s)
        limit_kw[:current] = np.inf
        left_s, modes = day.interval_s - elapsed_s, [job.modes[0] for job in jobs if job.melting]
        least_kws = sum(
            min(m.min_kw * left_s, m.net_kws + m.loss_kw * min(m.longest_s, left_s)) for m in modes
        )
        standing_kw = sum(f.idle_kw + f.hold_kw * bool(f.start_up) for f in day.furnaces)
        least_kws += standing_kw * left_s
        forced_kw = base_kw[current] + day.margin_kw + least_kws / day.interval_s
        if elapsed_s and forced_kw > limit_kw[current]:
            holding_kw = (
                sum(m.hold_kw for m in modes if m.shortest_s < left_s) * left_s / day.interval_s
            )
            limit_kw[current] = forced_kw + holding_kw + 1e-3
        return limit_kw

    def joined(self, future: Schedule) -> Schedule:
        day = self.whole
        entries = {run.id: entry_of(day, run) for run in self.over if not run.stopped}
        for entry in future.jobs:
            if run := self.begun.get(entry.id):
                so_far = entry_of(day, until(run, self.now_s))
                melt = _joined_steps(so_far.melt, entry.melt)
                begun = {"load": so_far.load, "melt": melt, "changeover": so_far.changeover}
                entry = entry.model_copy(update=begun)
            entries[entry.id] = entry
        for furnace, run in self.changing.items():
            own = (entry for entry in future.jobs if entry.furnace == day.furnaces[furnace].id)
            first = min(own, key=lambda entry: entry.load.start, default=None)
            if first and first.alloy == run.alloy:
                entries[first.id] = first.model_copy(update={"changeover": changeover_of(day, run)})
        stopped = []
        for run, kept_kwh in self.past.stopped:
            same = entry_of(day, run).model_dump(
                exclude={"unload", "changeover", "tonnes", "pours"}
            )
            stopped.append(
                StoppedHeat(**same, stopped=day.moment(run.unload[0]), kept_kwh=kept_kwh)
            )
        in_order = [entries.pop(job.id) for job in day.jobs]
        taken = (
            BreakTaken(start=day.moment(from_s), end=day.moment(to_s), operator=who)
            for who, from_s, to_s in self.taken
        )
        # What is reported once all is over leaves nothing to plan after the day's end.
        replanned_s = self.now_s if future.jobs else min(self.now_s, self.day.end_s)
        return Schedule(
            scenario=day.name,
            replanned_at=day.moment(replanned_s),
            jobs=(*in_order, *entries.values()),
            stopped=tuple(stopped),
            actuals=self.past.actuals,
            breaks=(*taken, *future.breaks),
            start_ups=(*(start_up_taken(day, s) for s in self.start_ups), *future.start_ups),
            readings=tuple(self.past.readings),
            reports=self.past.reports,
            peak=self.past.peak,
            corrections=self.past.corrections,
            unconfirmed=self.past.unconfirmed,
            carried=self.past.carried,
        )


def _joined_steps(past: tuple[MeltStep, ...], future: tuple[MeltStep, ...]) -> tuple[MeltStep, ...]:
    if past and future and abs(past[-1].kw - future[0].kw) < 2e-3:
        return (*past[:-1], past[-1].model_copy(update={"end": future[0].end}), *future[1:])
    return past + future
