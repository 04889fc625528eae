"""A sweep's results."""

import re
from dataclasses import dataclass
from typing import Any

FIGURES = (
    *("status", "total_cost", "energy_cost", "overrun_cost", "subscription_cost"),
    *("cost_with_subscription", "late_cost", "lower_bound", "gap_percent", "currency", "peak_kw"),
    *("hold_min", "max_tardiness_min", "total_tardiness_min", "late_jobs", "error"),
    *("mean_total_cost", "mean_cost_with_subscription", "overrun_probability"),
    *("on_time_probability", "mean_standstill_min", "mean_period_cost"),
)


@dataclass(frozen=True)
class SweepRow:
    scenario: str
    values: dict[str, str]
    figures: dict[str, Any]
    folder: str = ""  # of its plan, if it has one

    @property
    def label(self) -> str:
        return ", ".join([self.scenario, *(f"{key}={text}" for key, text in self.values.items())])

    @property
    def cost(self) -> float:
        return float(self.figures["cost_with_subscription"])

    @property
    def mean_cost(self) -> float | None:
        """With slips and the subscription, and a day's share of what its `like_days` run up."""
        return self.figures.get("like_day_cost", self.figures.get("mean_cost_with_subscription"))

    def rank(self, with_slips: bool) -> tuple[float, ...]:
        """As between schedules: lateness comes first, unless it has a price."""
        cost = self.mean_cost if with_slips and self.mean_cost is not None else self.cost
        missed = self.figures.get("missed_share", 0) * with_slips
        if (late_cost := self.figures.get("late_cost")) is not None:
            return 0, 0, missed, cost + late_cost
        return self.figures["max_tardiness_min"], self.figures["total_tardiness_min"], missed, cost


@dataclass(frozen=True)
class SweepTable:
    keys: tuple[str, ...]
    rows: tuple[SweepRow, ...]
    cautions: tuple[str, ...]

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(w for row in self.rows for w in row.figures.get("warnings", ())))

    @property
    def planned(self) -> list[SweepRow]:
        return [row for row in self.rows if row.folder]

    @property
    def currency(self) -> str:
        return " or ".join(dict.fromkeys(row.figures["currency"] for row in self.planned))

    @property
    def has_slips(self) -> bool:
        return bool(self.planned) and all(row.mean_cost is not None for row in self.planned)

    def best(self, with_slips: bool = False) -> list[SweepRow]:
        """Of each scenario."""
        names = dict.fromkeys(row.scenario for row in self.planned)
        return [
            min(
                (row for row in self.planned if row.scenario == name),
                key=lambda row: row.rank(with_slips),
            )
            for name in names
        ]

    def records(self) -> list[dict[str, Any]]:
        return [
            {"scenario": row.scenario}
            | {key: as_number(text) for key, text in row.values.items()}
            | {name: row.figures.get(name) for name in FIGURES}
            | {"folder": row.folder}
            for row in self.rows
        ]


def as_number(text: str) -> float | str:
    """A value that is plainly a number as one; 007 is more likely a name, and stays text."""
    if not re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", text):
        return text
    return float(text) if "." in text else int(text)
