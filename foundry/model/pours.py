"""What a schedule says of a heat that is made for casting orders."""

from typing import Any

from foundry.model.day import Job
from foundry.model.schedule import Pour


def pours_of(job: Job) -> dict[str, Any]:
    """The keys of its entry; none for any other job."""
    if job.pours is None:
        return {}
    pours = tuple(Pour(order=order, moulds=moulds) for order, moulds in job.pours)
    return {"tonnes": job.tonnes, "pours": pours}
