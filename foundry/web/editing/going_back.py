"""An earlier version, or the user's own file, again, with what has happened since."""

from foundry.model.calendar import repeats
from foundry.model.day import Day
from foundry.model.fields import as_list
from foundry.model.scenario import Scenario
from foundry.model.schedule import PlannedJob, Schedule
from foundry.web.editing.scenario_keys import Keys


def reported(scenario: Scenario) -> object:
    """What the page has been told of the plant, and no plan can undo."""
    downtime = [(furnace.id, furnace.unavailable, furnace.back) for furnace in scenario.furnaces]
    return downtime, scenario.actuals


def work(scenario: Scenario) -> object:
    return {job.id for job in scenario.jobs}, scenario.cancelled


def begun(schedule: Schedule, now_s: float) -> list[PlannedJob]:
    return sorted(
        (job for job in schedule.jobs if job.load.start.timestamp() < now_s), key=lambda job: job.id
    )


def keep_reports(keys: Keys, latest: Scenario, day: Day, until_s: float) -> None:
    """Put the latest version's reports into `keys`, with the downtime that begins by then."""
    written = latest.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    keys.pop("actuals", None)
    keys |= {"actuals": written["actuals"]} if latest.actuals else {}
    by_id = {own.id: (own, day.furnaces[index]) for index, own in enumerate(latest.furnaces)}
    for furnace in as_list(keys.get("furnaces")):
        if isinstance(furnace, dict) and (found := by_id.get(furnace.get("id", ""))):
            own = as_list(furnace.get("unavailable") or [])
            if any(day.origin_s + from_s <= until_s for from_s, _ in found[1].outages):
                dated = (span for span in found[0].unavailable if not repeats(span))
                spans = [span.model_dump(exclude_none=True) for span in dated]
                furnace["unavailable"] = [*own, *(span for span in spans if span not in own)]
            furnace |= {"back": found[0].back} if found[0].back else {}


def keys_gone_back(old: Keys, latest: Keys, schedule: Schedule, now_s: int) -> Keys:
    """The old version's jobs, pins and prices. The plant and the list of work stay as they are."""
    keys = latest | {key: old[key] for key in ("tariff", "site", "objective") if key in old}
    old_jobs, loaded = {job["id"]: job for job in old.get("jobs", ())}, begun(schedule, now_s)
    as_they_are = {heat.id for heat in loaded}
    names = {job["id"] for job in latest.get("jobs", ())}
    keys["jobs"] = []
    for job in latest.get("jobs", ()):
        own = dict(job if job["id"] in as_they_are else old_jobs.get(job["id"], job))
        if own.get("after"):
            own["after"] = [name for name in as_list(own["after"]) if name in names]
        keys["jobs"].append(own)
    keys.pop("pins", None)
    pins = {name: pin for name, pin in old.get("pins", {}).items() if name not in as_they_are}
    return keys | ({"pins": pins} if pins else {})


def schedule_gone_back(old: Schedule, latest: Schedule, now_s: int) -> Schedule:
    """The latest version's past, and the old one's places for what is still to come in both."""
    wished = {job.id: job for job in old.jobs if job.load.start.timestamp() >= now_s}
    loaded = {heat.id for heat in begun(latest, now_s)}
    jobs = (job if job.id in loaded else wished.get(job.id, job) for job in latest.jobs)
    breaks = [pause for pause in latest.breaks if pause.start.timestamp() < now_s]
    breaks += [pause for pause in old.breaks if pause.start.timestamp() >= now_s]
    return latest.model_copy(update={"jobs": tuple(jobs), "breaks": tuple(breaks)})
