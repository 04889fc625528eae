"""Heat logs as plants keep them."""

import json
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import foundry
from foundry.cli.main import app
from foundry.files.heats.actuals import with_actuals
from foundry.files.heats.headings import key_of
from foundry.files.heats.log import log_in, read_log
from foundry.model.heat_log import HeatLogFile, known_at

ZONE = ZoneInfo("Europe/Berlin")
PLANT = foundry.Scenario.model_validate(
    {
        "horizon": {"start": "2026-03-17 06:00", "end": "06:00", "timezone": ZONE.key},
        "furnaces": [
            {"id": name, "min_kw": 900, "max_kw": 3600, "hold_kw": 150} for name in ("F1", "F2")
        ],
        "alloys": {"grey": {"kwh_per_t": 600}},
        "tariff": {},
        "jobs": [
            {"id": name, "energy_kwh": 3000, "load_min": 10, "unload_min": 5} for name in "AB"
        ],
    }
)


@pytest.fixture
def read(tmp_path):
    def read(text, **keys):
        (path := tmp_path / "log.csv").write_text(text, "utf-8")
        return read_log(path, HeatLogFile(file="", **keys), PLANT)

    return read


def at(text):
    return datetime.fromisoformat(f"2026-{text}").replace(tzinfo=ZONE).timestamp()


@pytest.mark.parametrize(
    "text",
    [
        "job,furnace,alloy,tonnes,melt_start,unload_end,melt_kwh\n"
        "7,F2,grey,5.6,2026-03-17T23:20:00+01:00,2026-03-17T23:35:00Z,3355.5\n",
        "Schmelzbericht März\nCharge;Ofen;Werkstoff;Datum;Schmelzbeginn;Abstichende;"
        "Einsatzgewicht [kg];Verbrauch [kWh];Abstichtemperatur\n"
        "7;Ofen 2;Grey;17.03.2026;23:20;00:35;5.600;3.355,5;1490\nSumme;;;;;;5.600;3.355,5\n",
        "N° coulée;Four;Nuance;Date;Début fusion;Fin coulée;Poids;Énergie\n;;;;;;t;MWh\n"
        "7;2;grey;17/03/2026;23h20;0h35;5,6;3,3555\n",
        "Colada;Horno;Aleación;Inicio fusión;Fin colada;Peso;Consumo\n"
        "7;f-2;grey;17/03/2026 23:20;18/03/2026 00:35;5600;3355,5\n",
        "HeatNo,Furnace,Grade,Date,Power On,Tap End,Wt (MT),Initial reading,Final reading\n"
        "7,F2,grey,3/17/2026,11:20 PM,12:35 AM,5.6,10000,13355.5\n",
    ],
)
def test_one_heat_in_many_spellings(read, text):
    [heat] = read(text).heats
    assert (heat.id, heat.furnace, heat.alloy, heat.tonnes, heat.flaw) == (
        "7",
        "F2",
        "grey",
        5.6,
        "",
    )
    assert heat.times_s == (None, None, at("03-17 23:20"), None, None, at("03-18 00:35"))
    assert heat.melt_kwh == pytest.approx(3355.5)


def test_the_columns_of_a_plans_own_table_mean_what_they_say():
    for other in ("load_operator", "due", "hold_min", "energy_cost", "tap_from", "slow_kwh"):
        assert key_of(other) is None
    assert [key_of(h) for h in ("Charge start", "Tap start", "kWh/t", "Tap temp", "Power off")] == [
        *("load_start", "unload_start", "kwh_per_t", None, "melt_end")
    ]


def test_a_date_holds_for_the_rows_below_it_and_through_its_night(read):
    log = read(
        "Date,Furnace,Start,Duration (min),kWh\n2026-03-17,F1,22:40,70,3000\n,F1,00:30,65,3000\n"
        "2026-03-18,F1,06:10,60,3000\n"
    )
    assert [heat.known_s for heat in log.heats] == [
        [at("03-17 22:40"), at("03-17 23:50")],
        [at("03-18 00:30"), at("03-18 01:35")],
        [at("03-18 06:10"), at("03-18 07:10")],
    ]


def test_a_heat_in_the_hour_that_comes_twice(read):
    [heat] = read("date,furnace,melt_start,melt_end,kwh\n2026-10-25,F1,02:30,02:20,3000\n").heats
    assert heat.known_s[1] - heat.known_s[0] == 50 * 60


def test_a_wild_row_is_named_and_spoils_no_other(read):
    good = [f"F1,2026-03-{day} 08:00,2026-03-{day} 09:00,3000" for day in range(10, 30)]
    wild = {
        "F1,2026-02-31 08:00,2026-02-31 09:00,3000": "is not a date",
        "F1,2026-03-01 09:00,2026-03-01 08:00,3000": "melt_end is before its melt_start",
        "F1,2026-03-02 09:00,2026-03-04 10:00,3000": "lasts 49 hours",
        "F1,2026-03-05 09:00,2026-03-05 10:00,see note": "no kWh",
        "F9,2026-03-06 09:00,2026-03-06 10:00,3000": "no furnace 'F9'",
        "F1,2026-03-07 09:00,,3000": "no end",
        good[0]: "repeats line 2",
    }
    log = read("\n".join(["furnace,melt_start,melt_end,kwh", *good, *wild]))
    assert [heat.flaw for heat in log.heats[:20]] == [""] * 20
    for heat, reason in zip(log.heats[20:], wild.values(), strict=True):
        assert reason in heat.flaw


def test_what_cannot_be_guessed_is_asked_for_and_can_be_said(read):
    text = "Where,Up,Down,Juice\nNorth,2026-03-17 08:00,2026-03-17 09:00,3000\n"
    text += "North,2026-03-17 10:00,2026-03-17 11:10,3000\n"
    with pytest.raises(foundry.InputError, match="no column gives a start or an end or the kWh"):
        read(text)
    columns = {"Where": "furnace", "Up": "melt_start", "Down": "melt_end", "Juice": "melt_kwh"}
    with pytest.raises(foundry.InputError, match=r"2 heats are of 'North'.*rename"):
        read(text, columns=columns)
    log = read(text, columns=columns, rename={"North": "F2"}, clock_ahead_min=60)
    assert (log.heats[0].furnace, log.heats[0].known_s[0]) == ("F2", at("03-17 07:00"))


def test_a_meter_export_is_not_taken_for_a_log():
    starts = pd.date_range("2026-03-17", periods=96, freq="15min")
    meter = pd.DataFrame({"start": starts, "end": starts + timedelta(minutes=15), "kWh": 5.0})
    assert log_in(meter, HeatLogFile(file=""), None) is None
    assert log_in(meter.assign(id=1), HeatLogFile(file=""), None) is None
    heats = meter[::8].assign(end=starts[::8] + pd.to_timedelta(range(60, 72), "min"))
    assert len(log_in(heats, HeatLogFile(file=""), None).heats) == 12


def test_heats_are_cut_from_a_trace():
    kw = np.zeros(300)
    kw[20:80], kw[50:52], kw[80:90] = 3000, 0, 150  # with a pause for a sample, and then held
    kw[110], kw[111:150], kw[200] = 1800, 3600, 900  # begun in mid-minute; and a stray minute
    index = pd.date_range("2026-03-17 06:00", periods=300, freq="min")
    trace = pd.DataFrame({"F1 (kW)": 0.0, "F2 (kW)": kw}, index)
    first, second = read_log(trace, HeatLogFile(file=""), PLANT).heats
    assert first.known_s == [at("03-17 06:20"), at("03-17 07:20"), at("03-17 07:30")]
    assert (first.furnace, first.melt_kwh, first.hold_kwh) == ("F2", 2900, 25)
    assert (second.known_s[0], second.melt_kwh) == (at("03-17 07:50:30"), 2370)


def test_one_alloy_in_several_spellings_and_a_spreadsheets_own_times(read):
    rows = (
        f"F1,{a},{46098.25 + n / 8},{46098.3 + n / 8},3000"
        for n, a in enumerate(["GJS", "gjs.", "GJS"])
    )
    heats = read("\n".join(["Furnace,Grade,Power on,Power off,Energy (k Wh)", *rows])).heats
    assert {(heat.alloy, heat.melt_kwh) for heat in heats} == {("GJS", 3000)}
    assert heats[0].known_s == [at("03-17 06:00"), at("03-17 07:12")]


def test_actuals_are_the_horizons_rows(tmp_path):
    (path := tmp_path / "log.csv").write_text(
        "Heat,Furnace,Power on,Tap end,kWh\nA,F1,2026-03-16 07:00,2026-03-16 08:00,1\n"
        "A,F2,2026-03-17 07:00,2026-03-17 08:10,3100\nB,F1,2026-03-17 08:00,,\n"
    )
    a, b = with_actuals(PLANT, path, HeatLogFile(file=""))[0].actuals
    assert (a.started, a.tapped) == ("2026-03-17T06:50:00+01:00", "2026-03-17T08:10:00+01:00")
    assert (a.furnace, a.delivered_kwh, b.job, b.tapped) == ("F2", 3100, "B", None)
    [then] = known_at(datetime(2026, 3, 17, 7, 30, tzinfo=ZONE), (a, b))
    assert (then.started, then.tapped, then.delivered_kwh) == (a.started, None, None)


def test_a_replan_takes_its_actuals_from_a_log(tmp_path):
    day = PLANT.model_dump(mode="json", exclude_unset=True) | {"actuals": {"file": "log.csv"}}
    (tmp_path / "day.yaml").write_text(json.dumps(day))
    (tmp_path / "log.csv").write_text("Heat;Furnace;Start;End;kWh\nA;2;06:20;07:40;3100\n")
    with pytest.warns(foundry.ReadingNote):
        [actual] = foundry.load_scenario(tmp_path / "day.yaml").actuals
    assert (actual.job, actual.furnace, actual.tapped) == ("A", "F2", "2026-03-17T07:40:00+01:00")


def test_inspect_shows_how_a_log_is_read(tmp_path):
    (path := tmp_path / "log.csv").write_text(
        "Furnace;Power on;Tap end;Weight (kg);Energy (kWh)\n"
        "F1;17.03.2026 04:16;17.03.2026 05:18;5600;3355\nF2;17.03.2026 05:03;;5600;3355\n"
    )
    shown = json.loads(CliRunner().invoke(app, ["inspect", str(path), "--json"]).stdout)
    assert (shown["heats"], shown["tonnes"], shown["columns"]["melt_start"]) == (1, 5.6, "Power on")
    assert [(row["line"], row["reason"]) for row in shown["left_out"]] == [(3, "it has no end")]
