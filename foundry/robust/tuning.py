"""How much room robust plans try, and how they share their time."""

from dataclasses import dataclass
from typing import NamedTuple

JUDGING_DAYS = 400


@dataclass(frozen=True)
class Room:
    """With a controller: the room at full strength, and the search for the right strength."""

    buffer_slips: float = 6  # a due time's buffer, in standard deviations of a mean heat's own slip
    first_share: float = 0.3  # of that, at the day's start: delays add up
    build_up_s: float = 8 * 3600
    most_of_slack: float = 0.35  # of the time that a job has to spare when it is alone
    task_slips: float = 1.7  # that are added to each loading and unloading
    # Shares of power that stay unused, for each standard deviation of the slips:
    furnace_per_energy: float = 2.0
    site_per_load: float = 1 / 3  # of the energy's and the base load's
    most_unused: float = 0.3

    try_s_per_job: float = 0.12
    least_try_s: float = 0.5
    most_tries: int = 6
    # From this share of days on time, earlier due times alone are tried; if there is one try only.
    hopeful: tuple[float, float] = (0.15, 0.5)
    back_off: float = 0.72  # of a strength that made the plan itself late
    stuck_s: float = 400  # a solution that is this much too late is no start for the next try
    near: float = 0.3  # strengths that are this close give plans that differ only by luck
    gap: float = 0.001  # a try stops this near to its bound
    most_sooner_s: float = 900  # that one try adds to a job's buffer
    raises: tuple[float, ...] = (0.01, 0.02, 0.035, 0.05, 0.075, 0.11, 0.17, 0.3)  # of the setting


class Padding(NamedTuple):
    """How much harder a day is made, in standard deviations of its slips."""

    tasks: float
    energy: float
    base_load: float
    due: float


@dataclass(frozen=True)
class Padded:
    """Without a controller: the searches of padded days."""

    # Which of these suits a day is a matter of luck, so as many are searched as time allows.
    paddings: tuple[Padding, ...] = (
        Padding(2.0, 1.3, 0.5, 0.5),
        Padding(3.0, 1.0, 0.0, 0.5),
        Padding(1.5, 1.5, 0.0, 1.0),
        Padding(1.0, 0.7, 1.5, 1.0),
        Padding(2.5, 1.5, 1.5, 1.0),
        Padding(2.0, 1.0, 0.0, 0.5),
    )
    padded_gap: float = 0.003  # its search stops this near to its bound
    least_search_s_per_job: float = 0.15  # on one core; a padded search gets about this, or more
    # Shares of the time that is left at each point.
    padded_share: float = 0.5
    trial_share: float = 0.4  # for a short fit of every start, after which the best goes on


ROOM, PADDED = Room(), Padded()
