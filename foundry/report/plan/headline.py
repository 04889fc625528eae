"""One thing to know about a plan."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    note: str = ""
    tone: str = ""  # good, bad or neither
    unit: str = ""

    @property
    def figure(self) -> str:
        return f"{self.value} {self.unit}".strip()
