"""What the rules find, and how much they let pass."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from foundry.checking.audit import Violation
from foundry.model.day import Day

SLACK_S = 0.005
SLACK_KW = 0.01
SLACK_KWH = 0.05
SLACK_T = 0.01


@dataclass
class Findings:
    """Collects broken rules. One that was settled before `past_s` is only a deviation."""

    day: Day
    past_s: float = -float("inf")
    violations: list[Violation] = field(default_factory=list)
    deviations: list[Violation] = field(default_factory=list)

    def add(
        self,
        rule: str,
        message: str,
        job: str | None = None,
        at_s: float | None = None,
        amount: float | None = None,
        unit: str = "",
        settled_s: float = float("inf"),
    ) -> None:
        when = None if at_s is None else self.day.moment(at_s)
        head = f"{job or ''} {'' if at_s is None else 'at ' + self.day.clock(at_s)}".strip()
        text = f"{head}: {message}" if head else message
        found = self.deviations if settled_s <= self.past_s else self.violations
        found.append(Violation(rule, text, job, when, amount, unit))

    def excess(
        self,
        rule: str,
        message: str,
        job: str | None,
        at_s: float,
        by_s: float,
        settled_s: float = float("inf"),
    ) -> None:
        """Add a fault of timing if `by_s` is positive; `{}` in the message is its size."""
        if by_s > SLACK_S:
            size = f"{by_s / 60:.4g} min" if by_s >= 60 else f"{by_s:.3g} s"
            self.add(rule, message.replace("{}", size), job, at_s, by_s / 60, "min", settled_s)


def listed(names: Sequence[str], most: int = 8) -> str:
    """Names as in a sentence, a long list cut short."""
    if len(names) > most:
        return f"{', '.join(names[: most - 2])} and {len(names) - most + 2} others"
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
