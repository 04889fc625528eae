"""The generator's untidy families."""

import pytest
import yaml

import foundry
from foundry.cli.scenario import generate as generate_command
from foundry.examples.days import generate
from foundry.model.errors import InputError
from foundry.model.resolving.resolve import resolve

JOBS = {"jobbing": 36, "peak": 36, "priced": 46, "week": 180, "twin": 40, "line": 20, "loss": 36}


@pytest.mark.parametrize("family", JOBS)
def test_the_planted_schedule_is_valid_and_on_time(family):
    for seed in range(1 if family == "week" else 2):
        made = generate(family, seed=seed)
        scenario = foundry.Scenario.model_validate(made.scenario)
        verdict = foundry.check(scenario, foundry.Schedule.model_validate(made.on_time_schedule))
        assert verdict.valid and len(scenario.jobs) == JOBS[family]
        assert not (verdict.summary.max_tardiness_min or verdict.summary.standstill_min)
        if family in ("jobbing", "loss"):
            paid_kw = scenario.tariff.overrun[0].peak_so_far_kw
            assert paid_kw == pytest.approx(1.05 * verdict.summary.peak_kw, abs=1)


def test_the_energy_of_a_rush_day_does_not_fit_under_its_limit():
    made = generate("rush", seed=1)
    day = resolve(foundry.Scenario.model_validate(made.scenario))
    room_kwh = (day.limit_kw - day.base_kw)[: day.billed_intervals()].sum() / 4
    assert 1 < sum(job.energy_kwh for job in day.jobs) / room_kwh < 1.04
    assert max(job.due_s for job in day.jobs) <= day.end_s and made.on_time_schedule is None


def test_the_file_names_the_command_that_makes_it_again(tmp_path):
    generate_command(path := tmp_path / "day.yaml", "twin", seed=3)
    assert path.read_text().startswith("# foundry generate --family twin --seed 3\n")
    assert yaml.safe_load(path.read_text()) == generate("twin", seed=3).scenario
    assert foundry.load_scenario(path).name == "twin-3 (illustrative)"
    assert generate("twin", seed=3).scenario["jobs"] != generate("twin", seed=4).scenario["jobs"]


def test_a_size_is_refused():
    with pytest.raises(InputError, match="size of its own"):
        generate("jobbing", jobs=50)
