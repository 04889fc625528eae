"""How every numba kernel in the package is compiled. Only this module uses numba's internals.

Counting references to every array of a NamedTuple at every call costs more than the work of a
small propagator, so inner loops are lean: they may slice arrays, but neither create nor return
one, and call only other lean kernels. Any kernel may call them. docs/researcher/benchmarks.md
has what each internal gains, and pyproject.toml pins numba to the releases they were tried with.
"""

import hashlib
import pickle
import re
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba import extending, types
from numba.core import caching, cgutils, event
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.typing.templates import AttributeTemplate

Function = TypeVar("Function", bound=Callable[..., object])
_PYTHON_GLOBALS: dict[str, dict[str, Any]] = {}  # by module, with its kernels as plain functions


def kernel(function: Function) -> Function:
    """Compile on first use, cache on disk, and run without the GIL."""
    return cast(Function, _cached(numba.njit(nogil=True, error_model="numpy")(function)))


def lean(function: Function) -> Function:
    """A lean kernel that Python may call too, cached on disk."""
    return cast(Function, _cached(_compile(function)))


def inner(function: Function) -> Function:
    """A lean kernel for other kernels only. Having no Python entry, it compiles sooner."""
    return cast(Function, _compile(function, no_cpython_wrapper=True))


def spliced(function: Function) -> Function:
    """Pasted into its caller. Each level of calls compiles all the code below it once more."""
    return cast(Function, _compile(function, inline="always"))


def inlined(function: Function) -> Function:
    """An `inner` kernel that is merged into its callers, which saves passing its many arrays."""
    return cast(Function, _compile(function, no_cpython_wrapper=True, forceinline=True))


def _plain(kind: Any) -> Any:
    return numba.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)


def _compile(function: Callable[..., object], **options: bool | str) -> Any:
    common = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    compiled = numba.njit(**common, **options)(function)
    if typed_call := getattr(compiled, "get_call_template", None):  # absent if numba is disabled
        # Left alone, numba compiles a callee anew for each constant and each width of integer.
        compiled.get_call_template = lambda args, named: typed_call([*map(_plain, args)], named)
    return compiled


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """A damaged file counts as missing, so the kernel is compiled and the file written again.

    Each file begins with a checksum, because damaged machine code may well unpickle, and crash.
    """

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        # An index that was begun again may name a file that still holds another signature.
        saved_key, data = super().load(key) or (None, None)
        return data if saved_key == key else None

    def _save_index(self, overloads: dict[Any, str]) -> None:
        self._save_data(self._index_name, (self._source_stamp, overloads))

    def _load_index(self) -> Any:
        with suppress(OSError):
            stamp, overloads = self._load_data(self._index_name)
            if stamp == self._source_stamp:
                return overloads
        return {}

    def _dump(self, contents: Any) -> bytes:
        pickled: bytes = super()._dump(contents)
        return self._checksum(pickled) + pickled

    def _load_data(self, name: str) -> Any:
        stored, size = Path(self._data_path(name)).read_bytes(), len(self._checksum(b""))
        if stored[:size] != self._checksum(stored[size:]):
            raise OSError(f"{name} is damaged, or was written by another release of numba")
        return pickle.loads(stored[size:])

    def _checksum(self, pickled: bytes) -> bytes:
        return hashlib.sha256(self._version.encode() + pickled).digest()


class _OptionalCache(FunctionCache):  # type: ignore[misc]
    """A cache that cannot be read or written only costs the time to compile."""

    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(OSError):
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)


def _ensure_cache_path(locator: Any) -> None:
    """Numba's own test of a folder uses `tempfile`, which on Windows may retry for hours."""
    (folder := Path(locator.get_cache_path())).mkdir(parents=True, exist_ok=True)
    (probe := folder / f"probe-{secrets.token_hex(4)}").touch()
    probe.unlink()


caching._CacheLocator.ensure_cache_path = _ensure_cache_path


def _cached(compiled: Any) -> Any:
    """Numba watches only a kernel's own file, so the cache is named after all that it imports."""
    if function := getattr(compiled, "py_func", None):
        function.__qualname__ += f"_{_digest(function.__module__, function.__code__.co_filename)}"
        with suppress(RuntimeError):  # there is no folder to write to
            compiled._cache = _OptionalCache(function)
    return compiled


@cache
def _digest(module: str, filename: str) -> str:
    package, root = module.partition(".")[0], Path(filename).parents[module.count(".")]
    sources, waiting = {}, [Path(filename)]
    while waiting:
        if (path := waiting.pop()) not in sources and path.is_file():
            sources[path] = text = path.read_text("utf-8")
            imported = re.findall(rf"^from ({package}\S*) import", text, re.MULTILINE)
            waiting += [root.joinpath(*name.split(".")).with_suffix(".py") for name in imported]
    return hashlib.sha256("".join(sources.values()).encode()).hexdigest()[:12]


class Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce, self._began = announce, 0.0

    @property
    def seconds(self) -> float:
        """Since compiling began; 0 if it has not."""
        return self._began and time.monotonic() - self._began

    def on_start(self, started: event.Event) -> None:
        if not self._began:
            self._began = time.monotonic()
            self._announce()

    def on_end(self, ended: event.Event) -> None:
        pass


@contextmanager
def announcing(announce: Callable[[], None]) -> Iterator[Announcer]:
    """Inside, `announce` is called once, ahead of the first compiling if there is any."""
    with event.install_listener("numba:compile", announcer := Announcer(announce)):
        yield announcer


class _NotCompiledError(Exception):
    pass


def is_compiled(call: Callable[[], object]) -> bool:
    """Whether all the kernels that `call` uses are compiled. It loads them from the cache if so."""
    thread = threading.current_thread()

    class Refuser(Announcer):
        def on_start(self, started: event.Event) -> None:
            if threading.current_thread() is thread:
                raise _NotCompiledError

    with suppress(_NotCompiledError), event.install_listener("numba:compile", Refuser(print)):
        call()
        return True
    return False


def cache_folder(compiled: Any) -> Path | None:
    """None if there is none to write to."""
    own = getattr(compiled, "_cache", None)
    return Path(own.cache_path) if isinstance(own, _OptionalCache) else None


def uncompiled(compiled: Function) -> Function:
    """The kernel if it is at hand; or else the same in plain Python, for a little work."""
    if getattr(compiled, "signatures", True):
        return compiled
    return cast(Function, _in_python(compiled))


def _in_python(compiled: Any) -> Any:
    function = compiled.py_func
    if function.__module__ not in _PYTHON_GLOBALS:
        names = _PYTHON_GLOBALS[function.__module__] = dict(function.__globals__)
        names |= {name: _in_python(f) for name, f in names.items() if extending.is_jitted(f)}
        names["by_reference"] = lambda bundle: bundle
    return FunctionType(function.__code__, _PYTHON_GLOBALS[function.__module__])


class _Reference(types.Type):  # type: ignore[misc]
    """A NamedTuple of arrays as one pointer. Numba would pass all its hundreds of scalars."""

    def __init__(self, bundle: Any) -> None:
        self.bundle = bundle
        super().__init__(f"&{bundle.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.bundle

    def field(self, name: str) -> tuple[int, Any]:
        index = self.bundle.fields.index(name)
        kind = self.bundle[index]
        return index, _Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


class _Pointer(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.bundle).get_value_type().as_pointer())


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return kind.field(name)[1] if name in kind.bundle.fields else None


def _read_field(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    index, field = kind.field(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, index)
    return address if isinstance(field, _Reference) else builder.load(address)


def _by_reference(typing_context: Any, bundle: Any) -> Any:
    def put_on_stack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(bundle)(bundle), put_on_stack


extending.register_model(_Reference)(_Pointer)
extending.infer_getattr(_Fields)
extending.lower_getattr_generic(_Reference)(_read_field)
# For lean kernels only, which count no references. It lasts until the calling kernel returns.
by_reference: Any = extending.intrinsic(_by_reference)
