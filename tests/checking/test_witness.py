import pytest

from foundry.checking.witness import ensp_violations
from tests.checking.small_days import audit_of, day_of, job


@pytest.mark.parametrize(
    ("steps", "rules"),
    [
        ([(30, 90, 600)], []),
        ([(100, 160, 600)], []),  # late, which is no fault
        ([(20, 80, 600)], ["ensp-window"]),
        ([(30, 60, 600), (70, 100, 600)], ["ensp-interruption"]),
        ([(30, 150, 300)], ["ensp-power"]),
        ([(30, 80, 600)], ["ensp-energy"]),
        ([(30, 45, 1000), (45, 80, 600)], ["ensp-capacity"]),
    ],
)
def test_each_rule_of_the_ensp(steps, rules):
    day = day_of([job("A", 600, 30, 120)], site={"limit_kw": 900})
    audit = audit_of(day, {"A": steps})
    assert [violation.rule for violation in ensp_violations(day, audit)] == rules
    assert audit.valid == (not rules)


def test_what_the_checker_lets_pass_is_a_solution():
    # A is 0.04 kWh short, and so ends a second sooner than its energy strictly allows.
    day = day_of([job("A", 1000.04), job("B", 500, due=90, after=["A"])])
    audit = audit_of(day, {"A": [(0, 60, 1000)], "B": [(60, 90, 1000)]})
    assert audit.valid
    assert ensp_violations(day, audit) == []
