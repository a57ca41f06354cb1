"""Passing a named tuple between kernels as one pointer.

Numba spreads a tuple of arrays into some seventy arguments at every call, which takes half the time of a
sweep in short stretches. Its own `StructRef` needs the runtime that these kernels do without.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

_Fields = TypeVar("_Fields")


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.target


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, field: str) -> Any:
        return reference.target[reference.target.fields.index(field)]


def _load_field(context: Any, builder: Any, reference: _Reference, pointer: Any, field: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(field)))


def _by_reference(context: Any, fields: Any) -> Any:
    def copy_to_stack(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(fields)(fields), copy_to_stack


register_model(_Reference)(_Model)
infer_getattr(_Attributes)
lower_getattr_generic(_Reference)(_load_field)

by_reference = cast(Callable[[_Fields], _Fields], intrinsic(_by_reference))
"""In a kernel, a stand-in for a named tuple. It is good until that kernel returns."""
