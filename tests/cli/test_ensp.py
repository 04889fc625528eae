import json

import pytest
from typer.testing import CliRunner

from foundry.cli.main import app
from foundry.model.errors import InputError

JOB = {"energy": 4, "p_min": 1, "p_max": 2, "release": 0, "deadline": 2}
FITS = json.dumps({"instance": "fits", "capacity": 2, "jobs": [JOB]})
TOO_MUCH = json.dumps({"capacity": 2, "jobs": [JOB, JOB]})


def run(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments])


def solve(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "set.jsonl"
    path.write_bytes(text.encode(encoding))
    return run("ensp", path, "--json")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_line_for_each_instance(tmp_path, encoding):
    result = solve(tmp_path, f"{FITS}\r\n\r\n{TOO_MUCH}\r\n", encoding)
    first, second = map(json.loads, result.stdout.splitlines())
    assert result.exit_code == 0
    assert (first["instance"], first["jobs"]) == ("fits", [{"start": 0, "power": [2, 2]}])
    assert (second["instance"], second["status"]) == ("set-3", "infeasible")


def test_only_impossible_instances_exit_with_1(tmp_path):
    assert solve(tmp_path, TOO_MUCH).exit_code == 1


def test_generated_instances_can_be_solved(tmp_path):
    generated = run("ensp-generate", "--jobs", 5, "--count", 3).stdout
    results = [json.loads(line) for line in solve(tmp_path, generated).stdout.splitlines()]
    assert [result["status"] != "unknown" for result in results] == [True] * 3


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (FITS[:-3], "set.jsonl:2: this is not JSON"),
        (FITS.replace("4", "4.5"), "set.jsonl:2: jobs[0].energy: 4.5 is not a whole number"),
        (FITS.replace("p_min", "pmin"), "jobs[0].p_min: is missing"),
        (FITS.replace('"p_min": 1', '"p_min": 3'), "p_min, 3, is above p_max, 2"),
        (FITS.replace('"deadline": 2', '"deadline": 9000000'), "the limit is 2,000,000"),
        ("[1]", "set.jsonl:2: has the wrong form"),
    ],
)
def test_bad_input_names_its_line_and_cause(tmp_path, line, message):
    result = solve(tmp_path, f"{FITS}\n{line}")
    assert isinstance(result.exception, InputError)
    assert message in str(result.exception)
    assert not result.stdout
