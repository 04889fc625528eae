"""An EnSP instance and a schedule for it."""

from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from foundry.energetic.ensp import Jobs

_LARGEST = 10**7  # keeps every product of a power and a time exact in a float


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Whole = Annotated[int, Field(strict=True, ge=0, le=_LARGEST), BeforeValidator(_whole)]


class Activity(BaseModel):
    """It runs in consecutive periods of [release, deadline), and gets at least its energy."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    energy: Whole
    p_min: Whole
    p_max: Whole
    release: Whole
    deadline: Whole

    @model_validator(mode="after")
    def _has_a_power(self) -> Self:
        if self.p_min > self.p_max:
            raise ValueError(f"p_min, {self.p_min}, is above p_max, {self.p_max}")
        return self


class Instance(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    instance: str = ""
    capacity: Whole
    jobs: tuple[Activity, ...]

    def arrays(self) -> Jobs:
        """The jobs for the propagators, with no p_max above the capacity."""
        rows = [
            (job.energy, job.p_min, min(job.p_max, self.capacity), job.release, job.deadline)
            for job in self.jobs
        ]
        energy, p_min, p_max, release, deadline = np.array(rows, float).reshape(-1, 5).T.copy()
        return Jobs(energy, p_min, p_max, release, deadline, discrete=True)


class Profile(NamedTuple):
    """One job of a schedule: its first period, and its power in each period from there."""

    start: int
    power: list[int]
