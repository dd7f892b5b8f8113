"""A named tuple with arrays goes into a kernel as one address.

numba would pass each field of each array as an argument of its own: up to a thousand for every call, and most of
the time to compile. Inside a kernel a bundle offers its fields by name, and nothing else.
"""

import hashlib
from collections.abc import Iterator
from functools import cache
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox

# Every number or address in a bundle has a word to itself.
WORD = ir.IntType(64)


class BundleType(types.Type):
    def __init__(self, plain: Any) -> None:
        self.plain, self.members = plain, dict(zip(plain.fields, map(bundled, plain.types), strict=True))
        digest = hashlib.sha256(repr(self.members).encode()).hexdigest()[:16]
        super().__init__(name=f"{plain.instance_class.__name__}_{digest}")


# numba forgets a type that nothing refers to.
@cache
def bundled(kind: Any) -> Any:
    """The type that a kernel sees for one that numba gave."""
    has_arrays = isinstance(kind, types.BaseNamedTuple) and any(isinstance(own, types.Array) for own in _flat(kind))
    return BundleType(kind) if has_arrays else kind


def _flat(kind: Any) -> Iterator[Any]:
    if isinstance(kind, types.BaseNamedTuple):
        for own in kind.types:
            yield from _flat(own)
    else:
        yield kind


def _words(layout: Any, path: tuple[int, ...] = ()) -> Iterator[tuple[list[int], Any]]:
    """The place and the type of each scalar in an LLVM value."""
    if isinstance(layout, ir.Aggregate):
        for index, element in enumerate(layout.elements):
            yield from _words(element, (*path, index))
    else:
        yield list(path), layout


def _word(builder: Any, bundle: Any, number: int, scalar: Any) -> Any:
    return builder.bitcast(builder.gep(bundle, [WORD(number)], inbounds=True), scalar.as_pointer())


@register_model(BundleType)
class _BundleModel(models.PrimitiveModel):
    def __init__(self, manager: Any, bundle: BundleType) -> None:
        super().__init__(manager, bundle, WORD.as_pointer())
        self.first_word, self.size = {}, 0
        for name, kind in zip(bundle.plain.fields, bundle.plain.types, strict=True):
            self.first_word[name] = self.size
            self.size += sum(1 for _ in _words(manager[kind].get_value_type()))


@unbox(BundleType)
def _unbox(bundle: BundleType, given: Any, c: Any) -> Any:
    plain, builder = c.unbox(bundle.plain, given), c.builder
    address = cgutils.alloca_once(builder, WORD, size=c.context.data_model_manager[bundle].size)
    for number, (path, scalar) in enumerate(_words(plain.value.type)):
        builder.store(builder.extract_value(plain.value, path), _word(builder, address, number, scalar))
    return NativeValue(address, is_error=plain.is_error, cleanup=plain.cleanup)


@infer_getattr
class _Fields(AttributeTemplate):
    key = BundleType

    def generic_resolve(self, bundle: BundleType, name: str) -> Any:
        return bundle.members.get(name)


@lower_getattr_generic(BundleType)
def _field(context: Any, builder: Any, bundle: BundleType, address: Any, name: str) -> Any:
    first, kind = context.data_model_manager[bundle].first_word[name], bundle.members[name]
    if isinstance(kind, BundleType):
        return _word(builder, address, first, WORD)
    value = ir.Constant(context.get_value_type(kind), ir.Undefined)
    for number, (path, scalar) in enumerate(_words(value.type), first):
        word = builder.load(_word(builder, address, number, scalar))
        # No store into an array can change it, so it need not be loaded again.
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        value = builder.insert_value(value, word, path) if path else word
    return value
