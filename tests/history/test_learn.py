"""The plant's figures, from made-up months whose truth is known."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import foundry
from foundry.examples.months import example_past
from foundry.model.resolving.resolve import resolve


@cache
def month(seed=0):
    past = example_past(seed)
    meter = pd.DataFrame(past.meter, columns=["start", "kW"])
    return foundry.Scenario.model_validate(past.plant), pd.DataFrame(past.heats), meter, past.truth


def kept(learning):
    figures = learning.figures_frame()
    return {
        f"{row.of} {row.key}".strip(): row.remark for row in figures[~figures.learnt].itertuples()
    }


@pytest.mark.parametrize("seed", [0, 1])
def test_the_truth_is_found_and_the_wild_rows_are_named(seed):
    plant, heats, meter, truth = month(seed)
    summary = foundry.learn(plant, heats, meter).summary
    assert sorted(row["job"] for row in summary["left_out"]) == truth["wild"]
    assert summary["heats_used"] + summary["heats_left_out"] == len(heats)
    for name, kwh_per_t in truth["alloys"].items():
        assert summary["alloys"][name]["kwh_per_t"] == pytest.approx(kwh_per_t, rel=0.015)
    for key, share in (("energy_factor", 0.015), ("loss_kw", 0.2), ("cold_kwh", 0.35)):
        found = {name: own[key] for name, own in summary["furnaces"].items()}
        assert found == pytest.approx(truth[key], rel=share)
    for group, share in (("uncertainty", 0.2), ("tasks", 0.05)):
        assert summary[group] == pytest.approx(
            {key: truth[key] for key in summary[group]}, rel=share
        )
    assert all(row["learnt_percent"] < row["plant_percent"] / 3 for row in summary["held_out"])
    assert len(summary["held_out"]) == 2


def test_the_plant_file_opens_from_another_folder_with_what_was_learnt(tmp_path):
    for name, text in example_past().files().items():
        (tmp_path / name).write_text(text)
    (tmp_path / "orders.csv").write_text("id,alloy,tonnes\n007,grey,4\n")
    (tmp_path / "day.yaml").write_text("include: [plant.yaml]\njobs: {file: orders.csv}\n")
    learning = foundry.learn(*(tmp_path / name for name in ("day.yaml", "heats.csv", "meter.csv")))
    written, _ = learning.write(tmp_path / "new" / "learnt.yaml")
    assert "file: ../orders.csv" in written.read_text()
    scenario = foundry.load_scenario(
        written, {"horizon.start": "2026-03-02 04:00", "horizon.end": "06:00"}
    )
    assert (scenario.furnaces, scenario.alloys) == (
        learning.scenario.furnaces,
        learning.scenario.alloys,
    )
    [step], extra_kwh = (
        scenario.furnaces[0].cold_start,
        learning.summary["furnaces"]["A"]["cold_kwh"],
    )
    assert step.kw * step.minutes / 60 == pytest.approx(extra_kwh, abs=1)
    assert resolve(scenario).base_kw[:8] == pytest.approx([400] * 4 + [1200] * 4, rel=0.03)
    with pytest.raises(foundry.InputError, match="is the scenario itself"):
        learning.write(tmp_path / "day.yaml")


def test_what_the_log_cannot_tell_keeps_the_plants_value():
    plant, heats, _, _ = month()
    bare = foundry.learn(plant, heats[["furnace", "melt_start", "melt_end", "melt_kwh"]])
    assert (bare.scenario.alloys, bare.scenario.furnaces) == (plant.alloys, plant.furnaces)
    assert bare.scenario.uncertainty == plant.uncertainty
    assert kept(bare)["grey kwh_per_t"] == "the log has no weights"
    # At one power, a heat that needs more energy takes longer. That must not be read as a loss.
    hours = (
        pd.to_datetime(heats.melt_end) - pd.to_datetime(heats.melt_start)
    ).dt.total_seconds() / 3600
    full = heats[(pd.to_numeric(heats.melt_kwh, errors="coerce") / hours).between(3990, 4010)]
    assert "much the same power" in kept(foundry.learn(plant, full))["A loss_kw"]
    # A furnace with an alloy to itself has no factor that could be told from that alloy's kWh/t.
    apart = heats[(heats.furnace == "C") == (heats.alloy == "ductile")]
    assert kept(foundry.learn(plant, apart))["C energy_factor"] == "it shares no alloy"


def test_a_furnace_is_not_planned_at_a_power_that_it_never_reaches():
    plant, heats, _, truth = month()
    rated = plant.furnaces[0].model_copy(update={"max_kw": 5000})
    learning = foundry.learn(
        plant.model_copy(update={"furnaces": (rated, *plant.furnaces[1:])}), heats
    )
    furnace = learning.scenario.furnaces[0]
    assert furnace.max_kw == pytest.approx(4000, abs=10)
    kwh_per_t = learning.scenario.alloys["grey"].kwh_per_t * furnace.energy_factor
    assert kwh_per_t == pytest.approx(truth["alloys"]["grey"], rel=0.01)


def test_idling_that_the_plant_states_is_not_learnt_again_as_base_load():
    plant, heats, meter, _ = month()
    idling = tuple(furnace.model_copy(update={"idle_kw": 200}) for furnace in plant.furnaces)
    plain, idled = (
        foundry.learn(plant.model_copy(update={"furnaces": own}), heats, meter).facts.base_kw
        for own in (plant.furnaces, idling)
    )
    assert idled[0, 2] == pytest.approx(plain[0, 2], rel=0.05)  # at night they are cold
    assert 150 < (plain - idled)[0, 9:17].mean() < 450  # by day, one or two of the three are idle


def later(heats, rows=slice(None), **by):
    heats, times = heats.copy(), [name for name in heats if name.endswith(("_start", "_end"))]
    heats[times] = heats[times].apply(pd.to_datetime)
    heats.loc[rows, times] += pd.Timedelta(**by)
    return heats


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda h, m: (later(h, hours=1), m), "60 min ahead of .* clock_ahead_min=60"),
        (lambda h, m: (later(h, minutes=-15), m), "15 min behind .* stamps=end"),
        (lambda h, m: (later(h, slice(220, None), hours=1), m), "may not follow summer time"),
        (lambda h, m: (h, m.assign(kW=m.kW / 4)), "more than the whole site.* unit=kWh"),
        (lambda h, m: (later(h, days=60), m), "it runs from 2026-02-01 .* heats from 2026-04-03"),
        (lambda h, m: (h.rename(columns={"melt_kwh": "MWh"}), m), "its max_kw is 4,000"),
        (lambda h, m: (h.rename(columns={"tonnes": "Weight (kg)"}), m), "which no metal does"),
        (lambda h, m: (h.replace("C", "Old"), m), "--heats-key 'rename.Old=C'"),
    ],
)
def test_a_log_that_does_not_fit_is_refused_with_the_cause(spoil, message):
    plant, heats, meter, _ = month()
    with pytest.raises(foundry.InputError, match=message):
        foundry.learn(plant, *spoil(heats, meter))


def test_a_clock_that_is_off_can_be_said():
    plant, heats, meter, _ = month()
    heats = {"file": later(heats, hours=1), "clock_ahead_min": 60}
    assert np.nanmax(foundry.learn(plant, heats, meter).facts.base_kw) == pytest.approx(
        1200, rel=0.03
    )
