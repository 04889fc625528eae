"""Let compiled code pass a NamedTuple of arrays as one pointer.

Numba passes a tuple as all its scalars, some two hundred for a plant, and compiling those calls
takes longer than compiling the searches themselves.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model


class _Reference(types.Type):  # type: ignore[misc]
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


class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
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


register_model(_Reference)(_Pointer)
infer_getattr(_Fields)
lower_getattr_generic(_Reference)(_read_field)
# For lean kernels only, which count no references. It lasts until the calling kernel returns.
by_reference: Any = intrinsic(_by_reference)
