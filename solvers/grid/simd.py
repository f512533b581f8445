"""Short vectors of float32 for kernels, with +, −, × and ÷.

LLVM will not vectorise a loop that reads what it wrote one row earlier, so the sweep uses vectors. They
are LLVM's own, and compile to whatever the processor has. Each function's Python body states its meaning,
and runs only when numba is switched off.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from solvers.grid.problem import Links, Reals
from solvers.jit import kernel
from solvers.numba_hooks import check_bounds

WIDTH = 8

Vector = Any

_INT = ir.IntType(32)
_BYTES = ir.VectorType(ir.IntType(8), WIDTH)
_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__("Vector")


_VECTOR = _VectorType()
register_model(_VectorType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))


def _compiles(function: Any, *kinds: Any, result: Any = _VECTOR) -> Callable[[Any], Any]:
    """Register what follows as the code of `function` on arguments of these kinds."""

    def typer(*given: Any) -> Any:
        return result if len(given) == len(kinds) and all(map(isinstance, given, kinds)) else None

    # numba reads the number of arguments from the signature.
    by_count: Any = (
        lambda a: typer(a),
        lambda a, b: typer(a, b),
        lambda a, b, c: typer(a, b, c),
        lambda a, b, c, d: typer(a, b, c, d),
    )
    type_callable(function)(lambda _: by_count[len(kinds) - 1])
    return lower_builtin(function, *kinds)


def splat(value: Any) -> Vector:
    """`value` in every lane."""
    return np.full(WIDTH, value, np.float32)


def load(array: Reals, start: Any, count: Any) -> Vector:
    """`count` values from `start` on, then zeros."""
    return np.pad(array[start : start + count], (0, WIDTH - count))


def store(array: Reals, start: Any, count: Any, values: Vector) -> None:
    """Write the first `count` values."""
    array[start : start + count] = values[:count]


def flags(array: Links, start: Any, count: Any) -> Any:
    """As `load`, but of bytes, which fill one int64."""
    return np.pad(array[start : start + count], (0, WIDTH - count)).view(np.int64)[0]


def where_set(word: Any, bit: int, values: Vector) -> Vector:
    """`values` in the lanes whose byte of `word` has this `bit` set, and 0 in the others."""
    return values * (np.array([word]).view(np.uint8) >> bit & 1)


def lesser(a: Vector, b: Vector) -> Vector:
    return np.minimum(a, b)


def greater(a: Vector, b: Vector) -> Vector:
    return np.maximum(a, b)


def shifted(before: Vector, values: Vector) -> Vector:
    """`values` one lane later, led by the last of `before`."""
    return np.concatenate([before[-1:], values[:-1]])


@kernel(forceinline=True)
def clip(values: Vector) -> Vector:
    """`values` within [−1, 1]."""
    return lesser(greater(values, splat(-1.0)), splat(1.0))


def _indices(values: Any) -> Any:
    return ir.Constant(ir.VectorType(_INT, WIDTH), list(values))


def _broadcast(builder: Any, value: Any) -> Any:
    blank = ir.Constant(ir.VectorType(value.type, WIDTH), ir.Undefined)
    return builder.shuffle_vector(builder.insert_element(blank, value, _INT(0)), blank, _indices([0] * WIDTH))


def _window(context: Any, builder: Any, signature: Any, args: Any, vector: Any) -> tuple[Any, Any]:
    """The address and the lane mask of (array, start, count). A constant full mask costs nothing."""
    array = context.make_array(signature.args[0])(context, builder, args[0])
    start, count = (context.cast(builder, args[k], signature.args[k], types.intp) for k in (1, 2))
    for index in (start, builder.sub(builder.add(start, count), count.type(1))):
        check_bounds(context, builder, index, array.nitems)
    mask = builder.icmp_signed("<", _indices(range(WIDTH)), _broadcast(builder, builder.trunc(count, _INT)))
    return builder.bitcast(builder.gep(array.data, [start]), vector.as_pointer()), mask


def _call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(builder.module.declare_intrinsic(name, fnty=kind), args)


@_compiles(splat, types.Float)
def _splat(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _broadcast(builder, context.cast(builder, args[0], signature.args[0], types.float32))


@_compiles(load, types.Array, types.Integer, types.Integer)
def _load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address, mask = _window(context, builder, signature, args, _FLOATS)
    return _call(builder, f"llvm.masked.load.v{WIDTH}f32.p0", _FLOATS, address, _INT(4), mask, _FLOATS(None))


@_compiles(store, types.Array, types.Integer, types.Integer, _VectorType, result=types.none)
def _store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address, mask = _window(context, builder, signature, args, _FLOATS)
    _call(builder, f"llvm.masked.store.v{WIDTH}f32.p0", ir.VoidType(), args[3], address, _INT(4), mask)
    return context.get_dummy_value()


@_compiles(flags, types.Array, types.Integer, types.Integer, result=types.int64)
def _flags(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    address, mask = _window(context, builder, signature, args, _BYTES)
    bits = _call(builder, f"llvm.masked.load.v{WIDTH}i8.p0", _BYTES, address, _INT(1), mask, _BYTES(None))
    return builder.bitcast(bits, ir.IntType(64))


@_compiles(where_set, types.Integer, types.Integer, _VectorType)
def _where_set(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    bit = _broadcast(
        builder, builder.shl(_INT(1), context.cast(builder, args[1], signature.args[1], types.int32))
    )
    bits = builder.zext(builder.bitcast(args[0], _BYTES), bit.type)
    is_set = builder.icmp_signed("!=", builder.and_(bits, bit), bit.type(None))
    return builder.select(is_set, args[2], _FLOATS(None))


@_compiles(shifted, _VectorType, _VectorType)
def _shifted(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.shuffle_vector(*args, _indices(range(WIDTH - 1, 2 * WIDTH - 1)))


for _function, _test in ((lesser, "<"), (greater, ">")):
    _compiles(_function, _VectorType, _VectorType)(
        lambda context, builder, _, args, test=_test: builder.select(builder.fcmp_ordered(test, *args), *args)
    )

for _operator, _name in (
    (operator.add, "fadd"),
    (operator.sub, "fsub"),
    (operator.mul, "fmul"),
    (operator.truediv, "fdiv"),
):
    _compiles(_operator, _VectorType, _VectorType)(
        lambda context, builder, _, args, name=_name: getattr(builder, name)(*args, flags=["contract"])
    )
