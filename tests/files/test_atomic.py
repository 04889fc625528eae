"""Writing outputs beside signals, kills, other runs, and what goes wrong on Windows."""

import os
import signal
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from foundry.files.atomic import check_writable, write_files
from foundry.files.fault_log import logged
from foundry.model.errors import InputError

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs signals and locks")
# It does ACTION between replacing its two files.
WRITER = """
import os, signal, sys
from pathlib import Path
from foundry.files.atomic import write_files

def replace(source, target, real=os.replace):
    if target.name == "b":
        ACTION
    real(source, target)

os.replace = replace
write_files(Path(sys.argv[1]), {"a": "new", "b": "new"})
"""


def writer(folder, action):
    command = [sys.executable, "-c", WRITER.replace("ACTION", action), folder]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def contents(folder):
    return {path.name: path.is_file() and path.read_text() for path in folder.iterdir()}


@posix_only
def test_sigterm_waits_for_the_files_and_then_ends_the_run(tmp_path):
    with writer(tmp_path, "signal.raise_signal(signal.SIGTERM)") as process:
        assert process.wait() == -signal.SIGTERM
    assert contents(tmp_path) == {"a": "new", "b": "new"}


@posix_only
def test_the_next_run_clears_what_a_kill_left(tmp_path):
    with writer(tmp_path, "signal.raise_signal(signal.SIGKILL)") as process:
        process.wait()
    assert list(tmp_path.glob(".writing-*"))
    write_files(tmp_path, {"a": "next", "b": "next"})
    assert contents(tmp_path) == {"a": "next", "b": "next"}


def test_a_run_that_is_still_writing_is_left_alone(tmp_path):
    with writer(tmp_path, "print(flush=True); sys.stdin.read()") as process:
        process.stdout.readline()
        write_files(tmp_path, {"c": "other"})
    assert (process.returncode, contents(tmp_path)) == (0, {"a": "new", "b": "new", "c": "other"})


def test_without_locks_only_old_leftovers_are_cleared(tmp_path, monkeypatch):
    for name in ("old", "young"):
        (tmp_path / f".writing-{name}").mkdir()
    os.utime(tmp_path / ".writing-old", (0, 0))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        write_files(tmp_path, {"a": "new"})
    assert contents(tmp_path) == {"a": "new", ".writing-young": False}


@posix_only
def test_outputs_are_never_made_in_a_private_folder(tmp_path, monkeypatch):
    """On Windows they would keep its permissions, and colleagues could not read them."""
    (out := tmp_path / "shared").mkdir()
    modes, real = set(), os.replace

    def replace(source, target):
        modes.update(stat.S_IMODE(folder.stat().st_mode) for folder in source.parents[:2])
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    write_files(out, {"a": "new"})
    assert modes == {stat.S_IMODE(out.stat().st_mode)}


def test_a_folder_that_only_seems_writable_is_refused_at_the_first_try(tmp_path, monkeypatch):
    tries = []

    def denied(path, *_):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "mkdir", denied)
    with pytest.raises(InputError, match="read-only"):
        check_writable(tmp_path / "out")
    assert len(tries) == 1


@posix_only
def test_a_started_process_does_not_wait_on_descriptor_0():
    """On Windows, importing numpy would hang meanwhile."""
    code = "import os; from foundry.processes import parents_pipe; pipe = parents_pipe()\n"
    code += "print(os.read(0, 9), pipe.read())"
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", code], input=b"go", capture_output=True, cwd=root)
    assert done.stdout.split() == [b"b''", b"b'go'"]


def test_a_missing_runtime_is_named():
    fault = ImportError("DLL load failed while importing cp_model_helper: module not found.")
    assert "Visual C++ Redistributable" in logged(fault)
