"""The rules that clash, as few as a planner will read, with a remedy that the page offers."""

from dataclasses import replace

from foundry.model.errors import Clash

_FEW_RULES, _FIRST_RULES = 10, 4
_REMEDIES = {
    "move": "Try another time or furnace, or change one of these.",
    "down": "Give a later time; or, to cut a heat short, report its furnace down from now.",
}


def is_short(clash: Clash | None) -> bool:
    return clash is None or len(clash.rules) <= _FEW_RULES


def short_clash(clash: Clash, event_kind: str | None) -> str:
    remedy = _REMEDIES.get(event_kind or "", "Change one of these, or unpin a heat.")
    if is_short(clash):
        return clash.listed(remedy)
    first = replace(clash, rules=clash.rules[:_FIRST_RULES])
    return first.listed(remedy, "Many rules are involved, among them:")
