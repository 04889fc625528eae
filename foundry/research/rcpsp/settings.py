"""The switches of the two searches. Loads no numerical library, so the command line can too."""

from dataclasses import dataclass
from enum import StrEnum


class Method(StrEnum):
    LEARNING = "learning"
    MCS = "mcs"


class Energetic(StrEnum):
    OFF = "off"
    RESTRICTED = "restricted"
    FULL = "full"


class Conflicts(StrEnum):
    """What `learning` does with a dead end."""

    LEARN = "learn"
    NO_EXPLANATION = "no-explanation"  # bounds moved by a resource count as decisions
    NO_CONFLICT = "no-conflict"  # plain depth-first search


class Format(StrEnum):
    AUTO = "auto"
    PSPLIB = "psplib"
    PACK = "pack"
    OPEN_SHOP = "open-shop"
    JOB_SHOP = "job-shop"


@dataclass(frozen=True)
class Settings:
    method: Method = Method.LEARNING
    time_limit_s: float = 60.0
    seed: int = 0
    time_tabling: bool = True
    edge_finding: bool | None = None  # by default on for `mcs`, off for `learning`
    energetic: Energetic = Energetic.OFF
    alpha: float = 0.9  # the threshold of restricted energetic reasoning
    pairs: bool = True  # order two jobs that cannot overlap, once one order is ruled out
    symmetry: bool = True  # identical chains of jobs start in a fixed order
    heuristic: bool = True  # improve schedules by local search between bouts of tree search
    conflicts: Conflicts = Conflicts.LEARN
    explanation: int = 3  # the variant of Heinz and Schulz
    shaving: bool = True

    def __post_init__(self) -> None:
        if self.explanation not in (1, 2, 3):
            raise ValueError("the explanation variant is 1, 2 or 3")
        if not (self.time_limit_s >= 0 and self.alpha >= 0):
            raise ValueError("the time limit and alpha are numbers from 0")
