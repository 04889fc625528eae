"""A damaged cache of compiled code costs one compiling, and nothing else."""

import importlib.util
import random
import sys

import numba
import pytest

from foundry import jit

SOURCE = "from foundry.jit import lean\n@lean\ndef double(x): return 2 * x\n"
DAMAGE = {
    "empty": lambda stored: b"",
    "cut short": lambda stored: stored[: len(stored) // 2],
    "garbage": lambda stored: random.Random(0).randbytes(len(stored)),
    "zeros": lambda stored: bytes(len(stored)),
    "another pickle": lambda stored: b"K\x07.",
    # In a data file this hits the machine code, and the file still unpickles.
    "a few bytes": lambda stored: (
        stored[:200] + bytes(b ^ 255 for b in stored[200:232]) + stored[232:]
    ),
}


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """Gives the kernel as a new process would have it: with nothing but the files."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (path := tmp_path / "tiny.py").write_text(SOURCE)

    def imported():
        spec = importlib.util.spec_from_file_location("tiny", path)
        monkeypatch.setitem(sys.modules, "tiny", module := importlib.util.module_from_spec(spec))
        spec.loader.exec_module(module)
        return module.double

    return imported


def is_compiled_for(kernel, number):
    assert kernel(number) == 2 * number
    return bool(kernel.stats.cache_misses)


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc", "*.nb?"])
def test_a_damaged_cache_is_compiled_again_and_is_then_good(tmp_path, fresh_kernel, files):
    assert is_compiled_for(fresh_kernel(), 21)
    for name, damage in DAMAGE.items():
        for path in tmp_path.rglob(files):
            path.write_bytes(damage(path.read_bytes()))
        assert is_compiled_for(fresh_kernel(), 21), name
        assert not is_compiled_for(fresh_kernel(), 21), name


def test_the_code_of_another_signature_is_not_run(tmp_path, fresh_kernel):
    assert is_compiled_for(fresh_kernel(), 21) and is_compiled_for(fresh_kernel(), 0.25)
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert is_compiled_for(fresh_kernel(), 0.25)
    assert not is_compiled_for(fresh_kernel(), 0.25)


def test_asking_whether_a_kernel_is_compiled_compiles_nothing(fresh_kernel):
    kernel = fresh_kernel()
    assert not jit.is_compiled(lambda: kernel(21)) and not kernel.signatures
    assert jit.uncompiled(kernel)(21) == 42 and not kernel.signatures
    kernel(21)
    again = fresh_kernel()
    assert jit.is_compiled(lambda: again(21)) and jit.uncompiled(again) is again
