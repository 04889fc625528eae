"""The four file layouts, whole and damaged, and the command that reads them."""

import json
import sys

import pytest

from foundry.cli.main import main
from foundry.model.errors import InputError
from foundry.research.rcpsp.readers import read_instances
from foundry.research.rcpsp.settings import Format

PSPLIB = """\
************************************************************************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        1          1           4
   3        1          1           4
   4        1          0
************************************************************************
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  R 2
------------------------------------------------------------------------
  1      1     0       0    0
  2      1     3       2    1
  3      1     4       2    0
  4      1     0       0    0
************************************************************************
RESOURCEAVAILABILITIES:
  R 1  R 2
    3    1
************************************************************************
"""
PACK = (
    '{"instance": "a", "capacities": [3], "durations": [3, 4], "demands": [[2, 2]], '
    '"successors": [[2], []]}\n'
)
OPEN_SHOP = "2 2\n3 1\n2 4\n"
JOB_SHOP = "2 2\n0 3 1 1\n1 2 0 4\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "case.txt").write_bytes(text.encode(encoding))
        return tmp_path / "case.txt"

    return save


@pytest.fixture
def command(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["foundry", "rcpsp", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("text", "durations", "capacities", "demands", "successors"),
    [
        (PSPLIB, [0, 3, 4, 0], [3, 1], [[0, 2, 2, 0], [0, 1, 0, 0]], [[1, 2], [3], [3], []]),
        (PACK, [3, 4], [3], [[2, 2]], [[1], []]),
        (JOB_SHOP, [3, 1, 2, 4], [1, 1], [[1, 0, 0, 1], [0, 1, 1, 0]], [[1], [], [3], []]),
        (
            OPEN_SHOP,
            [3, 1, 2, 4],
            [1] * 4,
            [[1, 0, 1, 0], [0, 1, 0, 1], [1, 1, 0, 0], [0, 0, 1, 1]],
            [[]] * 4,
        ),
    ],
    ids=["psplib", "pack", "job-shop", "open-shop"],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_each_layout_is_recognised(
    saved, encoding, text, durations, capacities, demands, successors
):
    (read,) = read_instances(saved(text.replace("\n", "\r\n\r\n"), encoding))
    assert (read.durations, read.capacities) == (durations, capacities)
    assert (read.demands, read.successors) == (demands, successors)


def test_copies_multiply_the_jobs_and_the_capacities(saved):
    (read,) = read_instances(saved(JOB_SHOP), copies=2)
    assert (read.name, read.capacities, read.durations) == ("casex2", [2, 2], [3, 1, 2, 4] * 2)
    assert read.successors == [[1], [], [3], [], [5], [], [7], []]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "case.txt"),
        ("2 2\n3 1\n", "case.txt:1: announces 2 jobs, but 1 rows follow"),
        ("2 2\n3 1\n2\n", "case.txt:3: this row has 1 numbers"),
        ("2 2\n3 1\n2 -4\n", "case.txt:3: '-4' is not a whole number"),
        ("1 2\n1 3 2 1\n", "case.txt:2: there is no machine 2"),
        (PACK + "{", "case.txt:2: Expecting"),
        (PACK.replace("demands", "needs"), "case.txt:1: the key 'demands' is missing"),
        (PACK.replace("[3, 4]", "[3, 4.5]"), "case.txt:1: .* whole numbers from 0: 4.5"),
        (PACK.replace("[[2], []]", "[[2], [1]]"), "a cycle: 1 > 2 > 1"),
        (PACK.replace("[[2], []]", "[[0], []]"), "job 1 has the successor 0"),
        (PACK.replace("[[2, 2]]", "[[2]]"), "must list each of the 2 jobs"),
        (PSPLIB[:600], "a section is missing"),
        (PSPLIB.replace("R 2\n    3", "N 1\n    3"), "not renewable"),
        (PSPLIB.replace("3       2    1", "3       2"), "case.txt:13: expected the row of job 2"),
        (PSPLIB.replace("2   3\n", "2\n"), "case.txt:4: expected the row of job 1"),
    ],
    ids=lambda value: value[:20],
)
def test_a_damaged_file_is_refused_with_its_cause(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_instances(saved(text))


def test_a_named_layout_is_not_second_guessed(saved):
    with pytest.raises(InputError, match="4 fit this job-shop file"):
        read_instances(saved(OPEN_SHOP), Format.JOB_SHOP)


@pytest.mark.parametrize("method", ["learning", "mcs"])
def test_the_command_prints_json_alone(command, saved, method):
    code, out, _ = command(saved(PSPLIB), "--method", method, "--json")
    result = json.loads(out)
    # The two real jobs need 2 + 2 of 3, so they run one after the other.
    assert (code, result["status"], result["makespan"], result["lower_bound"]) == (
        0,
        "optimal",
        7,
        7,
    )
    assert result["starts"] in ([0, 0, 3, 7], [0, 4, 0, 7])


def test_the_command_solves_every_instance_or_the_one_named(command, saved):
    path = saved(PACK + PACK.replace('"a"', '"b"'))
    assert command(path)[1].count("makespan 7, proven optimal") == 2
    assert command(path, "--instance", "b")[1].startswith("b: makespan 7")
    code, _, err = command(path, "--instance", "c")
    assert (code, "Choose from: a, b" in err) == (2, True)


def test_the_command_warns_of_a_flag_with_no_effect(command, saved):
    assert "without --energetic restricted" in command(saved(PACK), "--alpha", 0.5)[2]
    assert "Warning" not in command(saved(PACK), "--alpha", 0.5, "--energetic", "restricted")[2]


def test_the_command_exits_1_on_a_proof_of_impossibility_and_2_on_a_bad_flag(command, saved):
    assert command(saved(PACK.replace("[[2, 2]]", "[[2, 4]]")))[0] == 1
    assert command(saved(PACK), "--time-limit", "nan")[0] == 2
