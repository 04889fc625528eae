"""The choice of how much room to try next."""

import pytest

from foundry.robust.judge import Verdict
from foundry.robust.strengths import Strengths


def tries(on_time_at, first, count=6):
    """Room costs in proportion. `on_time_at` gives None where the plan itself would be late."""
    verdicts = []

    def ranked():
        return sorted(verdicts, key=lambda v: (-min(v.on_time, 0.97), v.cost))

    strengths, strength, made = Strengths(0.97, ranked), first, []
    for _ in range(count):
        share = on_time_at(strength)
        verdict = None if share is None else Verdict(None, None, share, strength, 0, None)
        verdicts += filter(None, [verdict])
        strengths.note(strength, verdict, raised=False)
        made.append(turn := strengths.next())
        strength = turn.strength
    return ranked()[0], made


@pytest.mark.parametrize("first", [0.0, 1.0])
@pytest.mark.parametrize("needed", [0.0, 0.1, 0.3, 0.55, 0.8, 1.0])
def test_it_ends_near_the_least_room_that_is_enough(first, needed):
    best, _ = tries(lambda strength: 1.0 if strength >= needed else 0.6, first)
    assert needed <= best.cost < needed + 0.3


@pytest.mark.parametrize("most", [0.3, 0.55, 0.9])
def test_on_a_full_day_it_backs_off_to_the_room_that_there_is(most):
    best, _ = tries(lambda strength: 0.5 + strength / 3 if strength <= most else None, 1.0)
    assert most - 0.3 < best.cost <= most


def test_if_all_the_room_is_not_enough_it_learns_and_starts_afresh_in_turn():
    _, made = tries(lambda strength: 0.8 * strength, 1.0, count=4)
    assert [(bool(turn.learn_from), turn.afresh) for turn in made] == [
        (True, False),
        (False, True),
    ] * 2
