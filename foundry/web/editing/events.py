"""What the planner does or reports, as edits to the scenario that a replan then reads."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from foundry.model.calendar import Calendar, repeats
from foundry.model.fields import as_list
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import Scenario, Span
from foundry.model.schedule import PlannedJob, Schedule
from foundry.web.editing.draft import tidy_job
from foundry.web.editing.heats import barred_furnaces
from foundry.web.editing.obstacles import obstacles
from foundry.web.editing.scenario_keys import Keys, at, moment_text
from foundry.web.requests import (
    Back,
    Cancel,
    Down,
    Event,
    LateStart,
    Level,
    Move,
    Rush,
    Unpin,
)
from foundry.web.wording import refused


class Editor:
    """`load` gives the scenario of `keys` as they are then. `schedule` is in force at `now_s`."""

    def __init__(
        self, keys: Keys, load: Callable[[], Scenario], schedule: Schedule, now_s: int
    ) -> None:
        self.keys, self.load, self.schedule, self.now_s = keys, load, schedule, now_s
        self.heats = {heat.id: heat for heat in schedule.jobs}
        self.notes: list[str] = []
        self.waiting: set[str] = set()  # by these events, in no furnace whatever the schedule says
        keys.setdefault("jobs", [])

    def apply(self, event: Event) -> str:
        """Returns what was done, if anything, in a few words. Raises InputError if it cannot be."""
        self.told_s = min(event.told_s or self.now_s, self.now_s)
        self.scenario = self.load()
        self.day = resolve(self.scenario, record=self.schedule)
        do: Callable[[Any], str] = getattr(self, f"_{event.kind}")
        return do(event)

    def _move(self, move: Move) -> str:
        if self.told_s < self.now_s and (move.start_s < self.now_s or self._has_begun(move.job)):
            self.notes.append(f"{move.job} is not moved after all: it is too late for that now.")
            return ""
        job, heat = self._job(move.job), self.heats.get(move.job)
        if heat and self._has_begun(move.job):
            raise refused(
                f"{move.job} was loaded at {self._clock(_s(heat.load.start))}, before now",
                "If it has not really begun, report a late start.",
            )
        if move.start_s < self.now_s:
            cause = f"{self._clock(move.start_s)} has passed: it is {self._clock(self.now_s)} now"
            raise refused(cause, "Choose a later time.")
        self._furnace(move.furnace)
        barred = barred_furnaces(self.scenario, self.day, self.schedule)
        if obstacle := barred.get(move.job, {}).get(move.furnace):
            raise refused(f"{move.furnace} cannot take {move.job}: {obstacle}")
        job.pop("pin", None)
        if obstacle := self._obstacle(move):
            raise refused(obstacle, "Try another time or furnace.")
        job["pin"] = {"furnace": move.furnace, "start": self._text(move.start_s)}
        return f"{move.job} pinned to {move.furnace} at {self._clock(move.start_s)}"

    def _obstacle(self, move: Move) -> str | None:
        """A heat that was cut short may need less time than its job says."""
        if any(heat.id == move.job for heat in self.schedule.stopped) or move.job in self.waiting:
            return None
        day = resolve(self.load(), record=self.schedule)
        job = next(job for job in day.jobs if job.id == move.job)
        furnace = [furnace.id for furnace in day.furnaces].index(move.furnace)
        times_s = (move.start_s - day.origin_s, self.now_s - day.origin_s)
        return next(obstacles(day, self.schedule, job, furnace, *times_s), None)

    def _unpin(self, unpin: Unpin) -> str:
        self._job(unpin.job).pop("pin", None)
        return f"{unpin.job} unpinned"

    def _down(self, down: Down) -> str:
        furnace = self._furnace(down.furnace)
        from_s = down.from_s
        last_s = max([self.day.origin_s + self.day.end_s, *map(_end_s, self.heats.values())])
        # With no end given, no work may wait for the furnace and run on into the next day.
        to_s = down.to_s or last_s // 3600 * 3600 + 86_400
        if not down.to_s:
            self.notes.append(f"{down.furnace} is taken to be down until {self._clock(to_s)}.")
        if to_s <= from_s:
            raise refused("The furnace is back before it is down", "Check the two times.")
        for heat in self._heats_on(down.furnace):
            start_s = _s(heat.load.start)
            if _end_s(heat) <= down.from_s or start_s >= min(to_s, self.now_s):
                continue
            if _s(heat.unload.start) < min(down.from_s + 1, self.now_s):
                from_s = min(_end_s(heat), to_s - 1)
                self.notes.append(f"{heat.id} was being unloaded, and is taken to be out in full.")
            elif start_s >= down.from_s:
                self._not_begun(heat.id)
            elif down.from_s <= self.now_s:
                self._state(heat.id, stopped=self._text(down.from_s), kept_kwh=down.kept_kwh)
                self.waiting.add(heat.id)
                self._release_pin(heat.id, "it was cut short")
                self.notes.append(f"{heat.id} was in {down.furnace}, and is melted again.")
        for heat in self._heats_on(down.furnace):
            if self.now_s <= _s(heat.load.start) < to_s and from_s < _end_s(heat):
                self._release_pin(heat.id, f"{down.furnace} is down then")
        if down.to_s and (outages := self._outages_at(furnace, to_s)):
            self.notes.append(
                f"{down.furnace} stays down until {self._clock(max(end for *_, end in outages))}, "
                "as it was before. To end that sooner, use “Furnace back”."
            )
        span = {"from": self._text(from_s), "to": self._text(to_s)}
        furnace["unavailable"] = [*as_list(furnace.get("unavailable") or []), span]
        until = f" to {self._clock(to_s)}" if down.to_s else ""
        return f"{down.furnace} down from {self._clock(down.from_s)}{until}"

    def _back(self, back: Back) -> str:
        furnace = self._furnace(back.furnace)
        if not (outages := self._outages_at(furnace, back.at_s)):
            cause = f"{back.furnace} is not reported down at {self._clock(back.at_s)}"
            raise refused(cause, "To put its return off, report it down again.")
        spans = list(as_list(furnace["unavailable"]))
        for index, from_s, _ in reversed(outages):
            ended = spans[index] | {"to": self._text(back.at_s)}
            spans[index : index + 1] = [ended] if from_s < back.at_s else []
        furnace["unavailable"] = spans
        return f"{back.furnace} back at {self._clock(back.at_s)}"

    def _outages_at(self, furnace: Keys, at_s: int) -> list[tuple[int, int, int]]:
        """The position, start and end of each. They overlap once a return has been put off."""
        day, outages = self.day, []
        calendar = Calendar(day.zone, day.origin_s, day.start_s)
        for index, keys in enumerate(as_list(furnace.get("unavailable") or [])):
            if not repeats(span := Span.model_validate(keys)):
                for from_s, to_s in calendar.occurrences(span, day.last_s):
                    if from_s <= at_s - day.origin_s < to_s:
                        outages.append((index, day.origin_s + from_s, day.origin_s + to_s))
        return outages

    def _level(self, level: Level) -> str:
        others = [a for a in self.keys.get("actuals", ()) if a.get("line") != level.line]
        measured = {"line": level.line, "level_t": level.level_t, "at": self._text(self.told_s)}
        self.keys["actuals"] = [*others, measured]
        return f"The holder of {level.line} has {level.level_t:g} t at {self._clock(self.told_s)}"

    def _rush(self, rush: Rush) -> str:
        job, jobs = tidy_job(rush.job) | {"due": self._text(rush.due_s)}, self.keys["jobs"]
        if job.get("id") in [*self.heats, *(other["id"] for other in jobs)]:
            raise refused(f"There is a job {job['id']} already", "Give the order another name.")
        place = len(jobs)
        if line := job.get("line"):
            self._list_heats_of(line)
            # A line takes its jobs in the order listed: this one goes before those due later.
            due_s = {own.id: self.day.origin_s + own.due_s for own in self.day.jobs}
            later = (
                index
                for index, other in enumerate(jobs)
                if other.get("line") == line and due_s.get(other["id"], 0) > rush.due_s
                if not self._has_begun(other["id"])
            )
            place = next(later, len(jobs))
        jobs.insert(place, job)
        return f"Rush order {job.get('id', '')}, due {self._clock(rush.due_s)}"

    def _late(self, late: LateStart) -> str:
        self._job(late.job, listed=False)
        if (heat := self.heats.get(late.job)) is None:
            raise refused(f"{late.job} is not in the plan yet", "Accept the proposal first.")
        if late.start_s <= (planned_s := _s(heat.load.start)):
            cause = f"{late.job} is planned to start at {self._clock(planned_s)}"
            raise refused(f"{cause}, so that is not late", "Give a later time.")
        start_s = late.start_s
        for held_up in [h for h in self._heats_on(heat.furnace) if _s(h.load.start) >= planned_s]:
            if held_up is not heat and _s(held_up.load.start) >= min(start_s, self.now_s):
                break
            if held_up is not heat and start_s >= self.now_s:
                self._not_begun(held_up.id)
                continue
            self._state(held_up.id, started=self._text(start_s))
            self.waiting |= {held_up.id} if start_s >= self.now_s else set()
            self._release_pin(held_up.id, "it starts late")
            if held_up is not heat:
                self.notes.append(
                    f"{held_up.id} is taken to have followed at {self._clock(start_s)}."
                )
            start_s += _end_s(held_up) - _s(held_up.load.start)
        tense = "started" if late.start_s < self.now_s else "starts"
        return f"{late.job} {tense} late, at {self._clock(late.start_s)}"

    def _cancel(self, cancel: Cancel) -> str:
        job, heat = self._job(cancel.job), self.heats.get(cancel.job)
        if heat and self._has_begun(heat.id) and _s(heat.unload.start) < self.told_s:
            raise refused(f"{heat.id} was unloaded at {self._clock(_s(heat.unload.start))} already")
        self.keys["jobs"].remove(job)
        if heat and self._has_begun(heat.id) and _s(heat.load.start) >= self.told_s:
            self._state(heat.id, started=self._text(self.now_s))  # it was cancelled in time
        elif heat and self._has_begun(heat.id):
            self._state(heat.id, stopped=self._text(self.told_s))
            self.notes.append(f"{heat.id} is in {heat.furnace}: what it drew stays on the bill.")
        for other in self.keys["jobs"]:
            if cancel.job in (after := as_list(other.get("after"))):
                other["after"] = [name for name in after if name != cancel.job]
                self.notes.append(f"{other['id']} no longer waits for {cancel.job}.")
        for line in (own for own in self.keys.get("lines") or () if own["id"] == job.get("line")):
            self.notes.append(f"No other heat takes its place for {line['id']}.")
            if not any(other.get("line") == line["id"] for other in self.keys["jobs"]):
                line.pop("heats", None)  # or they would all be made again
        return f"{cancel.job} cancelled"

    def _furnace(self, name: str) -> Keys:
        furnace: Keys | None = next((f for f in self.keys["furnaces"] if f["id"] == name), None)
        if furnace is None:
            raise refused(f"There is no furnace '{name}'")
        return furnace

    def _job(self, name: str, listed: bool = True) -> Keys:
        """A heat that is made for a line has no keys to edit, until the line's are listed."""
        for line in self.day.lines:
            if any(self.day.jobs[index].id == name for index in line.jobs):
                if not listed:
                    return {}
                self._list_heats_of(line.id)
        job: Keys | None = next((job for job in self.keys["jobs"] if job["id"] == name), None)
        if job is None:
            raise refused(f"There is no job '{name}'")
        return job

    def _list_heats_of(self, name: str) -> None:
        for keys, line in zip(self.keys.get("lines") or (), self.day.lines, strict=True):
            served = any(job.get("line") == name for job in self.keys["jobs"])
            if line.id == name and keys.get("heats") and not served:
                names = [self.day.jobs[index].id for index in line.jobs]
                self.keys["jobs"] += [{"id": n, **keys["heats"], "line": name} for n in names]

    def _heats_on(self, furnace: str) -> list[PlannedJob]:
        heats = [heat for heat in self.heats.values() if heat.furnace == furnace]
        return sorted(heats, key=lambda heat: heat.load.start)

    def _has_begun(self, name: str) -> bool:
        begun = name in self.heats and _s(self.heats[name].load.start) < self.now_s
        return begun and name not in self.waiting

    def _not_begun(self, name: str) -> None:
        self.waiting.add(name)
        self._state(name, started=self._text(self.now_s))
        self._release_pin(name, "that time has passed")
        self.notes.append(f"{name} is taken as not begun.")

    def _state(self, name: str, **statement: object) -> None:
        """A job has one statement; the schedule has worked in the earlier one."""
        others = [actual for actual in self.keys.get("actuals", ()) if actual.get("job") != name]
        told = {key: value for key, value in statement.items() if value}
        self.keys["actuals"] = [*others, {"job": name, **told}]

    def _release_pin(self, name: str, why: str) -> None:
        for job in self.keys["jobs"]:
            if job["id"] == name and at(job, ("pin", "start")):
                del job["pin"]
                self.notes.append(f"{name} is no longer pinned: {why}.")

    def _text(self, epoch_s: float) -> str:
        return moment_text(epoch_s, self.day.zone)

    def _clock(self, epoch_s: float) -> str:
        return self.day.clock((epoch_s - self.day.origin_s) // 60 * 60)


def _s(moment: datetime) -> int:
    return round(moment.timestamp())


def _end_s(heat: PlannedJob) -> int:
    return _s(heat.unload.end)
