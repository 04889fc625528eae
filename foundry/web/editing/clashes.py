"""The rules that clash, as few as a planner will read, with a remedy that the page offers."""

_BULLET = "  - "
_FEW_RULES, _FIRST_RULES = 10, 4
_REMEDIES = {
    "move": "Try another time or furnace, or change one of these.",
    "down": "Give a later time; or, to cut a heat short, report its furnace down from now.",
}


def is_short(refusal: str) -> bool:
    return refusal.count(f"\n{_BULLET}") <= _FEW_RULES


def short_clash(refusal: str, event_kind: str | None) -> str:
    """A clash's own last line tells how to edit the scenario. Other refusals stay as they are."""
    head, *rules = refusal.splitlines()[:-1] or [""]
    if not head.endswith("These clash:"):
        return refusal
    if not is_short(refusal):  # the likeliest causes come first
        head = head.replace("These clash:", "Many rules are involved, among them:")
        rules = rules[:_FIRST_RULES]
    remedy = _REMEDIES.get(event_kind or "", "Change one of these, or unpin a heat.")
    return "\n".join([head, *rules, remedy])
