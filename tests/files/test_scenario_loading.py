import json

import jsonschema
import pytest
import yaml

import foundry
from foundry.examples.days import generate
from foundry.files.schema import scenario_schema
from foundry.model.resolving.resolve import resolve

CLEAN = """\
format: 1
horizon: {start: 2026-03-03 06:00, end: 2026-03-04 06:00, timezone: Europe/Paris}
furnaces:
  - {id: F1, min_kw: 500, max_kw: 1200}
tariff:
  subscribed_kw: 1000
  energy_price: 0.1
jobs:
  - {id: H1, energy_kwh: 1400, release: 10:30, due: 06:00}
"""


@pytest.fixture
def load(tmp_path):
    def load(text=CLEAN, set=None, **others):
        for name, content in {"day": text, **others}.items():
            path = tmp_path / f"{name.replace('__', '/')}.yaml"
            path.parent.mkdir(exist_ok=True)
            path.write_text(content, "utf-8")
        return foundry.load_scenario(tmp_path / "day.yaml", set)

    return load


def faults(load, *args, **others):
    with pytest.raises(foundry.InputError) as raised:
        load(*args, **others)
    return raised.value.faults


def test_clock_times_are_first_occurrences_and_due_comes_after_the_start(load):
    (job,) = resolve(load()).jobs
    assert (job.release_s, job.due_s) == (4.5 * 3600, 24 * 3600)


@pytest.mark.parametrize("name", ["007", "NO", "1.10", "1e3", "10:30", "0x1F", "Gießerei"])
def test_ids_stay_as_typed(load, name):
    assert load(CLEAN.replace("H1", name)).jobs[0].id == name


def test_includes_merge_in_order_and_lists_replace(load):
    scenario = load(
        "include: [config/a.yaml, config/b.yaml]\n" + CLEAN,
        config__a="include: c.yaml\ntariff: {currency: USD, subscribed_kw: 1, interval_min: 30}",
        config__b="tariff: {currency: GBP}\nfurnaces: [{id: F9, min_kw: 1, max_kw: 2}]",
        config__c="site: {base_load_kw: 70}",
    )
    tariff = scenario.tariff
    assert (tariff.currency, tariff.subscribed_kw, tariff.interval_min) == ("GBP", 1000, 30)
    assert ([furnace.id for furnace in scenario.furnaces], scenario.site.base_load_kw) == (
        ["F1"],
        70,
    )


def test_set_reaches_keys_and_list_entries(load):
    settings = {"site.limit_kw": "900", "jobs.H1.due": "14:00", "furnaces[0].max_kw": 800}
    scenario = load(set=settings)
    assert (scenario.site.limit_kw, scenario.jobs[0].due, scenario.furnaces[0].max_kw) == (
        900,
        "14:00",
        800,
    )
    (fault,) = faults(load, set={"tariff.subscribed": "1"})
    assert (fault.file, fault.remedy) == ("--set", "Did you mean 'subscribed_kw'?")
    assert "no entry 'H2'" in str(faults(load, set={"jobs.H2.due": "14:00"})[0])


def test_anchors_and_merge_keys(load):
    text = CLEAN.replace("  - {id: F1,", "  - &big {id: F1,").replace(
        "tariff:", "  - {<<: *big, id: F2}\ntariff:"
    )
    assert [(f.id, f.max_kw) for f in load(text).furnaces] == [("F1", 1200), ("F2", 1200)]


def test_all_faults_come_together_with_their_lines(load):
    text = CLEAN.replace("max_kw", "max_kW").replace("0.1", ".nan\n  subscribed_kw: 5")
    text += "  - {id: H1, energy_kwh: -5, furnaces: [F11], due: 2026-03-29 02:30}\n"
    found = [(fault.line, str(fault)) for fault in faults(load, text)]
    expected = [
        (4, "Did you mean 'max_kw'?"),
        (7, "not a finite number"),
        (8, "duplicate key 'subscribed_kw', first given on line 6"),
        (11, "greater than 0"),
        (11, "does not exist in Europe/Paris"),
        (11, "'H1' is used twice"),
        (11, "no furnace 'F11'. Did you mean 'F1'?"),
    ]
    assert len(found) == len(expected)
    for line, words in expected:
        assert any(at == line and words in message for at, message in found), words


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("due: 06:00", "due: 2026-10-25 02:30", "occurs twice"),
        ("due: 06:00", "due: 03/04/2026", "is not a time"),
        ("due: 06:00", "due: 2026-02-30 10:00", "not in the calendar"),
        ("due: 06:00", "after: [H1]", "cycle"),
        ("energy_kwh: 1400", "energy_kwh: 1,400", "a comma splits a number"),
        ("energy_kwh: 1400", "energy_kwh: nan", "not a finite number"),
        ("energy_kwh: 1400", "energy_kwh: 1400 kWh", "no unit"),
        ("energy_kwh: 1400", "tonnes: 3", "has no energy"),
        ("energy_kwh: 1400", "energy_kwh: 1400, min_kw: 1300", "no furnace can take H1"),
        ("min_kw: 500", "min_kw: 1500", "above max_kw"),
        ("Europe/Paris", "Europe/Pariss", "Did you mean 'Europe/Paris'?"),
        ("end: 2026-03-04", "end: 2026-03-02", "not after the start"),
        ("end: 2026-03-04", "end: 2027-03-04", "limit of 92 days"),
        ("format: 1", "format: 2", "reads format 1"),
        ("  subscribed_kw", "\tsubscribed_kw", "not tabs"),
        ("0.1", "[{from: 2026-03-03 07:00, value: 1}]", "no value at the start"),
        ("0.1", "[{from: 06:00, valeu: 1}]", "Did you mean 'value'?"),
        ("0.1", "!!python/object:os.system x", "tag"),
        ("format: 1", "include: [gone.yaml]", "does not exist"),
        ("format: 1", "include: [day.yaml]", "include cycle"),
        ("format: 1", "name: " + "[" * 50 + "]" * 50, "limit of 30 levels"),
    ],
)
def test_a_fault_names_its_file_line_and_cause(load, old, new, words):
    fault = next(fault for fault in faults(load, CLEAN.replace(old, new)) if words in str(fault))
    assert fault.file.endswith("day.yaml")
    assert fault.line == next(n for n, line in enumerate(CLEAN.splitlines(), 1) if old in line)


def test_size_limits(load):
    bomb = "a0: &a0 [x, x, x, x, x, x, x, x]\n" + "".join(
        f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 8)}]\n" for n in range(1, 12)
    )
    assert "aliases written out" in str(faults(load, bomb)[0])
    many = CLEAN + "".join(f"  - {{id: J{n}, energy_kwh: 1}}\n" for n in range(5000))
    assert "limit of 5000" in str(faults(load, many)[0])
    assert "limit" in str(faults(load, CLEAN + "#" * 10_000_000)[0])


def test_an_offset_settles_a_time_that_occurs_twice(load):
    night = CLEAN.replace("2026-03-03", "2026-10-24").replace("2026-03-04", "2026-10-25")
    early, late = (
        resolve(load(night.replace("due: 06:00", f"due: 2026-10-25 02:30+0{hours}:00")))
        for hours in (2, 1)
    )
    assert (late.jobs[0].due_s - early.jobs[0].due_s, late.end_s) == (3600, 25 * 3600)


def test_shifts_breaks_and_downtime_repeat_daily(load):
    crew = "operators: [{id: O, shifts: [{from: 22:00, to: 08:00}], breaks: [{from: 02:00, to: 03:00, minutes: 20}, {from: 12:00, to: 13:00, minutes: 20}]}]\n"  # noqa: E501
    day = resolve(load(CLEAN.replace("2026-03-04", "2026-03-05") + crew))
    assert day.operators[0].off_shift[:2] == ((2 * 3600, 16 * 3600), (26 * 3600, 40 * 3600))
    assert [pause.earliest_s / 3600 for pause in day.breaks] == [20, 44]  # none while off shift


def test_the_schema_accepts_scenarios_and_refuses_unknown_keys():
    document = json.loads(json.dumps(generate("mixed", 12, 4, 0).scenario))
    jsonschema.validate(document, scenario_schema())
    jsonschema.validate(yaml.safe_load("include: a.yaml\njobs: {file: b.csv}"), scenario_schema())
    document["jobs"][0]["dew"] = "10:00"
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(document, scenario_schema())


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.1", "190", "per MWh"),
        ("1000", "2.200", "thousands"),
        ("due: 06:00", "due: 07:00", "sure to be late"),
    ],
)
def test_a_likely_slip_is_noted(load, old, new, words):
    with pytest.warns(foundry.ReadingNote, match=words):
        load(CLEAN.replace(old, new))


def test_a_workbook_is_not_a_scenario(load):
    assert "is a workbook" in str(faults(load, "PK\x03\x04 and so on")[0])


def test_a_weight_column_without_tonnes_is_questioned(load, tmp_path):
    (tmp_path / "orders.csv").write_text("id,alloy,Weight\nH1,brass,3\n")
    text = CLEAN[: CLEAN.index("jobs:")] + "jobs: {file: orders.csv}"
    assert "columns: {Weight: tonnes}" in str(faults(load, text)[0])
