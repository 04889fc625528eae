"""What has been proven about a problem. Nothing here is ever adjusted to fit a schedule."""

import math
from dataclasses import dataclass, field

Lateness = tuple[float, float]  # the maximum tardiness and the total, in seconds
OPTIMAL_GAP = 1e-4


def closes(cost: float, bound: float, gap: float = OPTIMAL_GAP) -> bool:
    return cost - bound <= gap * abs(cost) + 1e-6


def contradicts(cost: float, bound: float) -> bool:
    """Whether a bound is above a real cost, by more than the checker's slack can explain."""
    return bound > cost + 0.05 + 1e-5 * abs(cost)


@dataclass
class Proofs:
    settled_late_s: int = 0
    lateness_s: Lateness = (0, 0)  # no schedule is less late, by maximum and then by total
    # Bounds on the bill of the schedules that are no later than the key.
    bills: dict[Lateness, float] = field(default_factory=dict)
    priced: float = -math.inf  # a bound on the bill plus the price of lateness

    def bill(self, lateness_s: Lateness) -> float:
        most_s, total_s = lateness_s
        covering = (
            b for key, b in list(self.bills.items()) if most_s <= key[0] and total_s <= key[1]
        )
        return max(covering, default=-math.inf)

    def add(self, other: "Proofs") -> None:
        self.lateness_s = max(self.lateness_s, other.lateness_s)
        self.prove_priced(other.priced)
        for lateness_s, bound in other.bills.items():
            self.prove_bill(bound, lateness_s)

    def prove_bill(self, bound: float, lateness_s: Lateness) -> None:
        self.bills[lateness_s] = max(bound, self.bills.get(lateness_s, -math.inf))

    def prove_priced(self, bound: float) -> None:
        self.priced = max(self.priced, bound)

    def prove_lateness(self, most_s: float, total_s: float = 0) -> None:
        """A bound on the total need only hold for the schedules whose maximum is `most_s`."""
        most_s, total_s = (math.ceil(max(s, 0) - 1e-3) for s in (most_s, total_s))
        if most_s > self.settled_late_s:
            total_s = max(most_s, total_s)
        self.lateness_s = max(self.lateness_s, (max(most_s, self.settled_late_s), total_s))
