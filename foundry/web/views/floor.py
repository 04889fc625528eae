"""What the shop floor sees: each furnace's steps in the published plans, as one timeline."""

from contextlib import suppress
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any

from foundry.model.errors import FoundryError
from foundry.web.store.folder import Folder
from foundry.web.store.versions import PUBLISHED, Versions, day_homes, published_in, version_name
from foundry.web.views.plans import read_page

Json = dict[str, Any]
_STEPS_AHEAD = 40  # so that a screen carries on for hours if the server goes away


def floor_view(folder: Folder, furnace: str | None, now_s: float) -> Json:
    """Without a furnace, only the names of those that have a published plan."""
    plans = _published(folder)
    view: Json = {"now_s": now_s, "plan": None}
    view["furnaces"] = list(dict.fromkeys(name for plan in plans for name in plan["steps"]))
    if furnace is None or not (days := _days([p for p in plans if furnace in p["steps"]])):
        return view
    ahead = [day for day in days if day["end_s"] > now_s] or days[-1:]
    plan = next((day for day in reversed(ahead) if day["start_s"] <= now_s), ahead[0])
    steps = [step for step in _timeline(days, furnace, now_s) if step["end_s"] > now_s]
    shown = ("name", "zone", "start_s", "end_s", "version", "published_s")
    view["settings"] = plan.get("settings", [])  # an earlier release stored none
    view["clash"] = _clash(steps)
    others = [own for own in plans if furnace in own["steps"] and own["end_s"] > now_s]
    if any(own is not plan and _overlap(own, plan) for own in others):
        view["rival"] = f"Two plans are published for this furnace. This is {plan['name']}."
    return view | {"plan": {key: plan[key] for key in shown}, "steps": steps[:_STEPS_AHEAD]}


def rivals(versions: Versions, number: int) -> list[Json]:
    """The other published plans that have furnaces and hours in common with this version."""
    if (own := read_page(versions.path(number))) is None:
        return []
    return [
        {"name": plan["name"], "date": plan["home"].name, "version": plan["version"]}
        | {"furnaces": shared}
        for plan in _published(versions.folder)
        if plan["home"] != versions.home and _overlap(own, plan)
        if (shared := [name for name in own["steps"] if name in plan["steps"]])
    ]


def _overlap(*pair: Json) -> bool:
    return not _follows(*sorted(pair, key=lambda plan: plan["start_s"]))


def _days(plans: list[Json]) -> list[Json]:
    """In the order of time. Of plans for the same hours, the last published holds."""
    days: list[Json] = []
    for plan in plans:
        if not any(_overlap(plan, day) for day in days):
            days.append(plan)
    return sorted(days, key=lambda day: day["start_s"])


def _follows(first: Json, then: Json) -> bool:
    continues = then.get("continues") and first["start_s"] < then["start_s"]
    return bool(first["horizon_end_s"] <= then["start_s"] or continues)


def _timeline(days: list[Json], furnace: str, now_s: float) -> list[Json]:
    """A heat is as its own day has it, unless a later day has stopped it."""
    steps: list[Json] = []
    for before, day in zip([None, *days], days, strict=False):
        if day["end_s"] <= now_s:
            continue
        stops, earlier, steps = day.get("stops", {}), steps, []
        for step in earlier:
            # A day that has carried this downtime knows better when it ends.
            is_known = step["kind"] == "down" and furnace in day.get("carried_down", ())
            until_s = day["start_s"] if is_known else None
            until_s = stops.get(step["heat"].partition(" · ")[0], until_s) or step["end_s"]
            if step["start_s"] < until_s:
                steps.append(step | {"end_s": min(step["end_s"], until_s)})
        is_told = before is not None and before["end_s"] > day["start_s"]
        steps += [step for step in day["steps"][furnace] if not (is_told and step.get("carried"))]
    return sorted(steps, key=lambda step: step["start_s"])


def _clash(steps: list[Json]) -> str | None:
    """Two days' plans may not fit together until the later one is carried again."""
    work = [step for step in steps[:_STEPS_AHEAD] if step["kind"] != "changeover"]
    for first, then in pairwise(work):
        meet = then["start_s"] < first["end_s"] - 60 and first["day"] != then["day"]
        if meet and {first["kind"], then["kind"]} != {"down"}:
            return "The plans of two days clash in this furnace. Ask the planner to replan."
    return None


def _published(folder: Folder) -> list[Json]:
    """The last published first. Every screen asks every few seconds, so this reads little."""
    plans = []
    for home in day_homes(folder):
        with suppress(OSError, FoundryError):  # one damaged day must not blank the screens
            plans.append(_plan(home, (home / PUBLISHED).read_bytes()))
    return sorted(filter(None, plans), key=lambda plan: -plan["published_s"])


@lru_cache(maxsize=2048)
def _plan(home: Path, content: bytes) -> Json | None:
    """`content` only tells the cache that another version is published."""
    published = published_in(home)
    if not (published and (page := read_page(home / version_name(published.version)))):
        return None
    del page["details"]
    for steps in page["steps"].values():
        for step in steps:
            step["day"] = home.name
    return page | {"home": home, "version": published.version, "published_s": published.at_s}
