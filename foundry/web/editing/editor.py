"""A scenario's keys while the planner's events are made in them, beside what has happened."""

from collections.abc import Callable
from datetime import UTC, datetime

from foundry.checking.audit import Run
from foundry.checking.rules.stays import windows_met
from foundry.model.actuals import Actual
from foundry.model.fields import as_list
from foundry.model.scenario import Scenario
from foundry.model.schedule import Schedule
from foundry.replanning.whole_day import day_and_past
from foundry.web.editing.scenario_keys import Keys, moment_text
from foundry.web.store.folder import Folder
from foundry.web.wording import refused

_MOST_OVERTIME_S, _SPARE_S, _ROUND_S = 2 * 3600, 600, 300


class Editor:
    """`load` gives the scenario of `keys` as they are then. `schedule` is in force at `now_s`.

    Times are UTC epoch seconds, but those of `day` and `past` are the Day's.
    """

    def __init__(
        self,
        keys: Keys,
        load: Callable[[], Scenario],
        schedule: Schedule,
        now_s: int,
        folder: Folder | None = None,
    ) -> None:
        self.keys, self.load, self.schedule, self.now_s = keys, load, schedule, now_s
        self.told_s, self.folder = now_s, folder  # which holds the uploads
        self.notes: list[str] = []
        self._retold: set[str] = set()
        keys.setdefault("jobs", [])

    def look(self) -> None:
        """Work out the day and its past, with the edits so far."""
        self.scenario, now = self.load(), datetime.fromtimestamp(self.now_s, UTC)
        self.day, self.past = day_and_past(self.scenario, self.schedule, now)

    def state(self, name: str, **statement: object) -> None:
        """A job has one statement. It takes the place of one that the schedule has worked in."""
        actuals = self.keys.get("actuals", ())
        own: Keys = next((a for a in actuals if a.get("job") == name), {})
        if name not in self._retold or statement.get("withdrawn"):
            own = {}
            known = self.schedule.actuals
            others = (a for a in known if not (isinstance(a, Actual) and a.job == name))
            self.schedule = self.schedule.model_copy(update={"actuals": tuple(others)})
        self._retold.add(name)
        told = {key: value for key, value in statement.items() if value is not None}
        others_keys = [actual for actual in actuals if actual.get("job") != name]
        self.keys["actuals"] = [*others_keys, {"job": name, **own, **told}]

    def furnace(self, name: str) -> tuple[int, Keys]:
        for index, furnace in enumerate(self.keys["furnaces"]):
            if furnace["id"] == name:
                return index, furnace
        raise refused(f"There is no furnace '{name}'")

    def listed(self, name: str) -> Keys | None:
        """None for a job that is made for a line, or taken over from the day before."""
        if all(job.id != name for job in self.day.jobs):
            raise refused(f"There is no job '{name}'")
        return next((job for job in self.keys["jobs"] if job["id"] == name), None)

    def pin(self, name: str, pin: Keys | None) -> None:
        pins = {other: own for other, own in self.keys.pop("pins", {}).items() if other != name}
        if (job := self.listed(name)) is not None:
            job.pop("pin", None)
            job |= {"pin": pin} if pin else {}
        elif pin:
            pins[name] = pin
        self.keys |= {"pins": pins} if pins else {}

    def settle(self) -> None:
        """Give up the pins that cannot be kept any more, and keep the crew for what is hot."""
        self.look()
        for job in self.day.jobs:
            if job.pinned_s is None or self.past.has_begun(job.id):
                continue
            stays_s = job.load_s + min(mode.shortest_s for mode in job.modes) + job.unload_s
            furnaces = [self.day.furnaces[mode.furnace] for mode in job.modes]
            names, span_s = (
                " or ".join(f.id for f in furnaces),
                (job.pinned_s, job.pinned_s + stays_s),
            )
            if (
                any(run.id == job.id for run, _ in self.past.stopped)
                and span_s[0] < self.past.now_s
            ):
                why = "it was cut short"
            elif job.pinned_s < self.past.now_s:
                why = "that time has passed"
            elif job.pinned_s < self.past.not_before_s.get(job.id, 0):
                why = "it starts late"
            elif all(any(windows_met(furnace.down, *span_s)) for furnace in furnaces):
                why = f"{names} is down then"
            elif all(job.pinned_s < furnace.emptied_s for furnace in furnaces):
                why = f"{names} has a heat of the day before then"
            else:
                continue
            self.pin(job.id, None)
            self.notes.append(f"{job.id} is no longer pinned: {why}.")
        for run in self.past.begun:
            if run.melt_start_s < self.past.now_s <= run.unload[0] and not run.stopped:
                self._keep_crew_for(run)

    def _keep_crew_for(self, run: Run) -> None:
        """A melt cannot be interrupted, and an attended furnace is not left hot."""
        day, furnace = self.day, self.day.furnaces[run.furnace]
        from_s, _ = next(windows_met(furnace.unattended, run.melt_start_s, run.unload[1]), (0, 0))
        to_s = -(-(run.unload[1] + _SPARE_S) // _ROUND_S) * _ROUND_S
        leaving = [
            i for i in furnace.operators if any(a == from_s for a, _ in day.operators[i].off_shift)
        ]
        if leaving and from_s > run.melt_start_s and to_s - from_s <= _MOST_OVERTIME_S:
            operator = self.keys["operators"][leaving[0]]
            span = {"from": self.text(day.origin_s + from_s), "to": self.text(day.origin_s + to_s)}
            operator["shifts"] = [*as_list(operator["shifts"]), span]
            self.notes.append(
                f"{operator['id']} is taken to stay until {day.clock(to_s)}, to finish {run.id}."
            )

    def text(self, epoch_s: float) -> str:
        return moment_text(epoch_s, self.day.zone)

    def clock(self, epoch_s: float) -> str:
        return self.day.clock((epoch_s - self.day.origin_s) // 60 * 60)
