"""Teaches numba the vectors of `lanes`, as LLVM vector instructions.

Left to itself LLVM vectorises few of our loops, and treats a loop's last rounds differently from the others,
which would make a result depend on its tile.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import models, register_model

from noisemap.native.jit import Function

Emit: TypeAlias = Callable[..., Any]
FLOAT, DOUBLE, INT32, INT64 = ir.FloatType(), ir.DoubleType(), ir.IntType(32), ir.IntType(64)


class LanesType(types.Type):
    def __init__(self, count: int, is_mask: bool = False) -> None:
        self.count, self.is_mask = count, is_mask
        super().__init__(name=f"{'Mask' if is_mask else 'Lanes'}{count}")

    @property
    def llvm(self) -> Any:
        return ir.VectorType(ir.IntType(1) if self.is_mask else FLOAT, self.count)


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        super().__init__(manager, lanes, lanes.llvm)


def _define(function: Any, result: Callable[..., Any], emit: Emit, *patterns: tuple[Any, ...]) -> None:
    """`result` gives the type from the arguments' types, or None; `emit` writes the instructions."""

    class Template(AbstractTemplate):
        key = staticmethod(function)

        def generic(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
            arguments = tuple(types.unliteral(argument) for argument in arguments)  # type: ignore[attr-defined]
            found = result(*arguments)
            return None if found is None else signature(found, *arguments)

    infer_global(function, types.Function(Template))
    for pattern in patterns or [(types.VarArg(types.Any),)]:  # type: ignore[attr-defined]
        lower_builtin(function, *pattern)(lambda context, builder, sig, values: emit(context, builder, sig, *values))


def _defines(result: Callable[..., Any], emit: Emit) -> Callable[[Function], Function]:
    def register(function: Function) -> Function:
        _define(function, result, emit)
        return function

    return register


def _common(*arguments: Any) -> Any:
    counts = [argument.count for argument in arguments if isinstance(argument, LanesType)]
    return LanesType(counts[0]) if counts else types.float64


def _splat(builder: Any, value: Any, count: int) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, count), ir.Undefined)
    first = builder.insert_element(empty, value, INT32(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(INT32, count), None))


def _converted(context: Any, builder: Any, values: Any, given: Any, wanted: Any) -> list[Any]:
    def convert(value: Any, kind: Any) -> Any:
        if isinstance(kind, LanesType):
            return value
        if isinstance(wanted, LanesType):
            return _splat(builder, context.cast(builder, value, kind, types.float32), wanted.count)
        return context.cast(builder, value, kind, wanted)

    return [convert(value, kind) for value, kind in zip(values, given, strict=True)]


def _on_common_type(operation: Emit) -> Emit:
    return lambda context, builder, sig, *values: operation(
        builder, *_converted(context, builder, values, sig.args, _common(*sig.args))
    )


def elementwise(operation: Emit) -> Callable[[Function], Function]:
    return _defines(_common, _on_common_type(operation))


def llvm_call(name: str) -> Emit:
    def call(builder: Any, x: Any) -> Any:
        suffix = f"v{x.type.count}f32" if isinstance(x.type, ir.VectorType) else "f64"
        declared = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(x.type, [x.type]), f"llvm.{name}.{suffix}"
        )
        return builder.call(declared, [x])

    return call


def choose(comparison: str) -> Emit:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b), a, b)


def _float_layout(builder: Any, x: Any) -> tuple[Any, Any, Any]:
    """The integer type as wide as x, the length of its mantissa and the bias of its exponent."""
    if isinstance(x.type, ir.VectorType):
        whole = ir.VectorType(INT32, x.type.count)
        return whole, _splat(builder, INT32(23), x.type.count), _splat(builder, INT32(127), x.type.count)
    return INT64, INT64(52), INT64(1023)


def power_of_two(builder: Any, x: Any) -> Any:
    whole, mantissa, bias = _float_layout(builder, x)
    return builder.bitcast(builder.shl(builder.add(builder.fptosi(x, whole), bias), mantissa), x.type)


def exponent(builder: Any, x: Any) -> Any:
    whole, mantissa, bias = _float_layout(builder, x)
    return builder.sitofp(builder.sub(builder.lshr(builder.bitcast(x, whole), mantissa), bias), x.type)


def _address(context: Any, builder: Any, sig: Any, array: Any, start: Any, vector: Any) -> Any:
    data = context.make_array(sig.args[0])(context, builder, array).data
    index = context.cast(builder, start, sig.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def _is_flat(array: Any, dtype: Any) -> bool:
    return isinstance(array, types.Array) and (array.dtype, array.ndim, array.layout) == (dtype, 1, "C")


def loads(count: int) -> Callable[[Function], Function]:
    def result(array: Any, start: Any, *origin: Any) -> Any:
        return LanesType(count) if _is_flat(array, types.float64 if origin else types.float32) else None

    def emit(context: Any, builder: Any, sig: Any, array: Any, start: Any, *origin: Any) -> Any:
        vector = ir.VectorType(DOUBLE if origin else FLOAT, count)
        values = builder.load(_address(context, builder, sig, array, start, vector), align=4)
        if not origin:
            return values
        shift = _splat(builder, context.cast(builder, origin[0], sig.args[2], types.float64), count)
        return builder.fptrunc(builder.fsub(values, shift), sig.return_type.llvm)

    return _defines(result, emit)


def _store(context: Any, builder: Any, sig: Any, array: Any, start: Any, values: Any) -> Any:
    if sig.args[0].dtype == types.int32:
        values = builder.fptosi(values, ir.VectorType(INT32, values.type.count))
    builder.store(values, _address(context, builder, sig, array, start, values.type), align=4)
    return context.get_dummy_value()


def broadcasts(count: int) -> Callable[[Function], Function]:
    return _defines(
        lambda value: LanesType(count),
        lambda context, builder, sig, value: _converted(context, builder, [value], sig.args, sig.return_type)[0],
    )


def _select(context: Any, builder: Any, sig: Any, condition: Any, *values: Any) -> Any:
    return builder.select(condition, *_converted(context, builder, values, sig.args[1:], sig.return_type))


def _shuffled(builder: Any, a: Any, b: Any, order: range) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(INT32, len(order)), [INT32(i) for i in order]))


def _reduction(combine: Emit) -> Emit:
    def reduce(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        while (count := values.type.count) > 1:
            halves = (_shuffled(builder, values, values, range(i, i + count // 2)) for i in (0, count // 2))
            values = combine(builder, *halves)
        return builder.fpext(builder.extract_element(values, INT32(0)), DOUBLE)

    return reduce


def _shift(context: Any, builder: Any, sig: Any, values: Any) -> Any:
    count = values.type.count
    return _shuffled(builder, ir.Constant(values.type, None), values, range(count - 1, 2 * count - 1))


stores = _defines(
    lambda array, start, values: types.none if _is_flat(array, types.float32) or _is_flat(array, types.int32) else None,
    _store,
)
selects = _defines(_common, _select)
sums = _defines(lambda values: types.float64, _reduction(lambda builder, a, b: builder.fadd(a, b)))
maximises = _defines(lambda values: types.float64, _reduction(choose(">")))
shifts = _defines(lambda values: values, _shift)
extracts = _defines(
    lambda values, index: types.float64,
    lambda context, builder, sig, values, index: builder.fpext(builder.extract_element(values, index), DOUBLE),
)
packs = _defines(
    lambda mask: types.int64,
    lambda context, builder, sig, mask: builder.zext(builder.bitcast(mask, ir.IntType(mask.type.count)), INT64),
)
counts_zeros = _defines(lambda value: value, lambda context, builder, sig, value: builder.cttz(value, ir.IntType(1)(0)))
finds_highest = _defines(
    lambda value: types.int64 if value == types.int64 else None,
    lambda context, builder, sig, value: builder.sub(INT64(63), builder.ctlz(value, ir.IntType(1)(0))),
)


def _define_operator(function: Any, operation: Emit, gives_mask: bool = False) -> None:
    def result(*arguments: Any) -> Any:
        common = _common(*arguments)
        return LanesType(common.count, gives_mask) if isinstance(common, LanesType) else None

    binary = [(LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)]
    _define(function, result, _on_common_type(operation), *([(LanesType,)] if function is operator.neg else binary))


def _arithmetic(instruction: str) -> Emit:
    # `contract` allows fused multiply-add and nothing else.
    return lambda builder, *values: getattr(builder, instruction)(*values, flags=("contract",))


def _comparison(symbol: str) -> Emit:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define_operator(getattr(operator, _name), _arithmetic(_instruction))
    _define_operator(getattr(operator, "i" + _name), _arithmetic(_instruction))
_define_operator(operator.neg, _arithmetic("fneg"))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _define_operator(getattr(operator, _name), _comparison(_symbol), gives_mask=True)
_define_operator(operator.and_, lambda builder, a, b: builder.and_(a, b), gives_mask=True)
_define_operator(operator.or_, lambda builder, a, b: builder.or_(a, b), gives_mask=True)
