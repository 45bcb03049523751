"""Hands a named tuple of arrays to compiled code as one pointer.

Numba would copy each array's seven fields into every call, which slows the compiler and the calls.
"""

import hashlib
from typing import Any

from numba import typeof, types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import (
    NativeValue,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)


def pass_by_reference(named_tuple: type) -> None:
    """Have Numba take each tuple of this class for a pointer to its fields."""

    def type_of(fields: tuple[Any, ...], _context: object) -> _Reference:
        return _Reference(types.NamedTuple([typeof(field) for field in fields], named_tuple))

    typeof_impl.register(named_tuple)(type_of)


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, target: Any):
        self.target = target
        name = target.instance_class.__name__
        super().__init__(f"{name}_{hashlib.sha256(target.name.encode()).hexdigest()[:12]}")

    @property
    def key(self) -> Any:
        return self.target


class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: _Reference):
        fields = manager.lookup(reference.target).get_value_type()
        super().__init__(manager, reference, fields.as_pointer())


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return dict(zip(reference.target.fields, reference.target, strict=True)).get(name)


def _read_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    field = builder.load(cgutils.gep_inbounds(builder, pointer, 0, index))
    field.set_metadata("invariant.load", builder.module.add_metadata([]))  # no store changes it
    return impl_ret_borrowed(context, builder, reference.target[index], field)


def _unbox(reference: _Reference, value: Any, context: Any) -> Any:
    """Put the fields on the stack of the wrapper that Python calls, which never inlines the kernel."""
    fields = context.unbox(reference.target, value)
    pointer = cgutils.alloca_once_value(context.builder, fields.value)
    return NativeValue(pointer, is_error=fields.is_error, cleanup=fields.cleanup)


register_model(_Reference)(_Pointer)
infer_getattr(_Fields)
lower_getattr_generic(_Reference)(_read_field)
unbox(_Reference)(_unbox)
