"""What the shop floor sees: each furnace's steps in the published plan."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from foundry.model.errors import FoundryError
from foundry.web.store.folder import Folder
from foundry.web.store.versions import PUBLISHED, day_homes, published_in, version_name
from foundry.web.views.plans import read_page

Json = dict[str, Any]
_STEPS_AHEAD = 40  # so that a screen carries on for hours if the server goes away


def floor_view(folder: Folder, furnace: str | None, now_s: float) -> Json:
    """Without a furnace, only the names of those that have a published plan."""
    plans = _published(folder)
    view: Json = {"now_s": now_s, "plan": None}
    view["furnaces"] = list(dict.fromkeys(name for plan in plans for name in plan["steps"]))
    if furnace is None or not (plans := [plan for plan in plans if furnace in plan["steps"]]):
        return view
    plan = _in_force(plans, furnace, now_s)
    steps = [step for step in plan["steps"][furnace] if step["end_s"] > now_s]
    if later := [other for other in plans if other["start_s"] >= plan["end_s"] > now_s]:
        steps += min(later, key=lambda other: other["start_s"])["steps"][furnace]
    shown = ("name", "zone", "start_s", "end_s", "version", "published_s")
    view["settings"] = plan.get("settings", [])  # an earlier release stored none
    return view | {"plan": {key: plan[key] for key in shown}, "steps": steps[:_STEPS_AHEAD]}


def _in_force(plans: list[Json], furnace: str, now_s: float) -> Json:
    """Of those that cover now, the last published; else the next to begin; else the last."""
    if covering := [plan for plan in plans if plan["start_s"] <= now_s < plan["end_s"]]:
        # A heat of the day before runs on as planned, and the new day's plan does not list it.
        for plan in covering:
            steps = plan["steps"][furnace]
            running = any(s["start_s"] <= now_s < s["end_s"] and s["heat"] for s in steps)
            if running and plan["horizon_end_s"] <= covering[0]["start_s"]:
                return plan
        return covering[0]
    coming = [plan for plan in plans if plan["start_s"] > now_s]
    return min(coming, key=lambda plan: plan["start_s"], default=plans[0])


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
    return page | {"version": published.version, "published_s": published.at_s}
