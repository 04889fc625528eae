"""How a plan is to be searched for."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, TypedDict, get_args

from foundry.model.errors import Fault, InputError, suggest
from foundry.model.progress import Progress

Method = Literal["auto", "two-step", "paper", "milp"]


class Options(TypedDict, total=False):
    """The keyword arguments that `plan` and `replan` share. `Settings` has their defaults."""

    seed: int
    rounds: int | None
    threads: int
    gap_percent: float
    robust: bool | None
    progress: Callable[[str], None] | None
    on_progress: Callable[[Progress], None] | None
    cancel: threading.Event | None


@dataclass
class Settings:
    method: Method
    time_limit_s: float
    seed: int = 0
    rounds: int | None = None
    threads: int = 2
    gap_percent: float = 0.01
    robust: bool | None = None  # None leaves it to the scenario
    progress: Callable[[str], None] | None = None
    on_progress: Callable[[Progress], None] | None = None
    cancel: threading.Event | None = None
    # It moves on by the time spent waiting for kernels to be compiled.
    began: float = field(default_factory=time.monotonic, init=False)

    def __post_init__(self) -> None:
        faults = []
        if self.method not in get_args(Method):
            remedy = suggest(self.method, get_args(Method))
            faults.append(Fault(f"there is no method '{self.method}'", remedy))
        if not 0 < self.time_limit_s < math.inf:
            faults.append(Fault("the time limit must be a number of seconds above 0"))
        if self.seed < 0 or self.threads < 1 or (self.rounds is not None and self.rounds < 1):
            faults.append(Fault("the seed must be 0 or more, and rounds and threads 1 or more"))
        if not 0 <= self.gap_percent <= 100:
            faults.append(Fault("the gap must be from 0 to 100 percent"))
        if faults:
            raise InputError(*faults)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began
