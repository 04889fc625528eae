"""The past, planned again. Three days of two furnaces, whose best bills can be argued."""

import json
from datetime import datetime, timedelta

import pandas as pd
import pytest
from typer.testing import CliRunner

import foundry
from foundry.api.past import log_of
from foundry.cli.main import app
from foundry.examples.months import example_past
from foundry.history.energy import fit_energy
from foundry.history.heats import whole_heats
from foundry.history.learning import mended
from foundry.sweeping import runners

FIRST = datetime(2026, 3, 30)  # two days of March, and one of April
PEAK = {"rule": "peak", "price_per_kw": 10}


def plant(**tariff):
    return {
        "name": "Two furnaces",
        "horizon": {"start": "2026-05-04 06:00", "end": "18:00", "timezone": "UTC"},
        "furnaces": [{"id": name, "min_kw": 200, "max_kw": 1000} for name in ("F1", "F2")],
        "tariff": {"energy_price": 0.1, **tariff},
        "uncertainty": {"energy_percent": 1},
        "jobs": [{"id": "H", "energy_kwh": 1000}],
    }


def past(starts_h, days=3):
    """Each day, each furnace melts 1,000 kWh in the hours from its starts. The rest is 100 kW."""
    meter = pd.Series(100.0, pd.date_range(FIRST, periods=96 * days, freq="15min"), name="kW")
    rows = []
    for day in range(days):
        for furnace, own_h in zip(("F1", "F2"), starts_h, strict=True):
            for start in (FIRST + timedelta(days=day, hours=hours) for hours in own_h):
                if (end := start + timedelta(hours=1)) <= meter.index[-1]:
                    meter[start : end - timedelta(minutes=1)] += 1000
                    rows.append((f"H{len(rows)}", furnace, start, end, 1000))
    return pd.DataFrame(rows, columns=["job", "furnace", "melt_start", "melt_end", "kWh"]), meter


def run(keys, heats, meter, out, **options):
    options = {"time_limit_s": 1, "compare_min": (), "workers": 1} | options
    with pytest.MonkeyPatch.context() as patch:  # the notebook's test has real workers
        patch.setattr(runners, "call_warm", lambda work, *_: work())
        return foundry.backtest(foundry.Scenario.model_validate(keys), heats, meter, out, **options)


@pytest.fixture(scope="module")
def together(tmp_path_factory):
    """Both melt from 08:00 to 09:00. Within 30 min, that is at best 1,000 kW for two hours."""
    out, (heats, meter) = tmp_path_factory.mktemp("together"), past([[8], [8]])
    keys = plant(overrun=PEAK | {"so_far_kw": 5000}) | {"site": {"base_load_kw": 9999}}
    return keys, heats, meter, out, run(keys, heats, meter, out)


def test_a_saving_that_is_there_is_found_and_no_more(together):
    summary = together[-1].summary
    assert summary["actual_cost"] == pytest.approx(0.1 * 3 * (2400 + 2000) + 2 * 10 * 2100)
    assert 0.85 * 20_000 < summary["saving"] <= 2 * 10 * 1000
    # A controller can only delay: 2,000 kWh in 95 min, which fill six intervals and a third.
    assert 0 < summary["controller_saving"] < 2 * 10 * (2000 - 2000 / 1.75)
    assert summary["saving"] == pytest.approx(summary["actual_cost"] - summary["mean_cost"])
    assert summary["saving"] == pytest.approx(sum(m["saving"] for m in summary["months"]), abs=0.02)
    assert summary["on_time_share"] > 0.95


def test_each_day_is_a_valid_plan_of_its_heats_with_the_peak_carried(together):
    _, heats, _, out, result = together
    so_far_kw = []
    for folder, (_, own) in zip(
        sorted(out.glob("days/*")), heats.groupby(heats.index // 2), strict=True
    ):
        scenario = foundry.load_scenario(folder / "scenario.yaml")
        assert foundry.check(scenario, folder / "schedule.json").valid
        taps = {
            job.id: job.unload.end for job in foundry.load_schedule(folder / "schedule.json").jobs
        }
        for heat in own.itertuples():
            assert abs(taps.pop(heat.job).replace(tzinfo=None) - heat.melt_end) <= timedelta(
                minutes=30
            )
        assert not taps
        so_far_kw.append(scenario.tariff.overrun[0].so_far_kw)
    assert so_far_kw[0] == 0 and so_far_kw[2] == 0  # April starts afresh
    assert so_far_kw[1] == pytest.approx(result.summary["days"][0]["mean_peak_kw"], rel=0.05)


def test_it_resumes_and_no_morning_knows_its_own_day(together):
    keys, heats, meter, out, first = together
    again = run(keys, heats, meter, out)
    assert (again.reused, again.summary["mean_cost"]) == (3, first.summary["mean_cost"])
    day, spiked = out / "days" / "2026-04-01" / "scenario.yaml", meter.copy()
    before, spiked["2026-04-01 14:00"] = day.read_text(), 2500
    changed = run(keys, heats, spiked, out)
    assert (changed.reused, day.read_text()) == (1, before)
    # The rest of the site has set April's peak, and no plan could have helped that.
    assert changed.summary["months"][1]["saving"] == pytest.approx(0, abs=0.01)


def test_no_saving_where_there_is_none_to_be_had(tmp_path):
    """The furnaces take turns round the clock at one price, so the load is already level."""
    heats, meter = past([range(0, 24, 2), range(1, 24, 2)])
    heats = pd.concat(
        [
            heats,
            heats[-1:].assign(
                job="Last", melt_start=meter.index[-4], melt_end=FIRST + timedelta(3)
            ),
        ]
    )
    meter.iloc[-4:] += 1000
    summary = run(plant(overrun=PEAK), heats, meter, tmp_path).summary
    assert summary["heats"] == 72
    assert -0.1 * summary["actual_cost"] < summary["saving"] <= 0
    assert summary["controller_saving"] <= 0
    assert sum(month["energy_saving"] for month in summary["months"]) == pytest.approx(0, abs=0.05)


def test_the_subscription_is_advised_for_plans_that_aim_low_too(tmp_path):
    """Under 3,000 kW a plan has no reason to part the two melts; but 1,100 kW would nearly do."""
    keys = plant(overrun=PEAK, subscribed_kw=3000, subscription_price_per_kw_year=60)
    summary = run(keys, *past([[8], [8]], days=1), tmp_path, compare_min=[0]).summary
    assert summary["actual_best_subscribed_kw"] == 2100
    assert 1100 <= summary["lean_subscribed_kw"] < 1400
    assert [row["shift_min"] for row in summary["freedom"]] == [0, 30]


def test_wild_rows_are_mended_so_that_the_heats_are_the_same():
    made = example_past(1)
    scenario = foundry.Scenario.model_validate(made.plant)
    heats, left_out, _ = whole_heats(log_of(pd.DataFrame(made.heats), scenario), scenario)
    fit = fit_energy([heat for heat in heats if not (heat.wild or heat.retimed)], scenario)
    heats, changed, hopeless = mended(heats, fit)
    assert (sorted(row.id for row, _ in changed), left_out + hopeless) == (made.truth["wild"], [])
    assert sum(heat.kwh for heat in heats) == pytest.approx(made.truth["melt_kwh"], rel=0.001)


def test_the_commands(together, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(runners, "call_warm", lambda work, *_: work())
    keys, heats, meter, out, result = together
    (tmp_path / "plant.yaml").write_text(json.dumps(keys))
    heats.rename(columns={"kWh": "Juice"}).to_csv(tmp_path / "log.csv", index=False)
    meter.to_csv(tmp_path / "meter.csv")

    def command(*words):
        more = [
            "--heats",
            "log.csv",
            "--heats-key",
            "columns.Juice=melt_kwh",
            "--meter",
            "meter.csv",
        ]
        return json.loads(CliRunner().invoke(app, [*map(str, words), *more, "--json"]).stdout)

    options = ["--out", out, "--time-limit", 1, "--compare-min", "none"]
    assert command("backtest", "plant.yaml", *options)["months"][0] == result.summary["months"][0]
    assert command("learn", "plant.yaml", "--out", "learnt.yaml")["heats_used"] == 6
    day = out / "days" / "2026-03-30"
    reviewed = command("review", day / "scenario.yaml", day / "schedule.json")
    assert reviewed["actual_cost"] == pytest.approx(0.1 * 4400 + 10 * 2100)
