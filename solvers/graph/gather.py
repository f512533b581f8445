"""A vector of `solvers.grid.simd`, read from scattered places."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

from solvers.arrays import Ints
from solvers.grid.problem import Reals
from solvers.grid.simd import WIDTH, Vector, splat
from solvers.numba_hooks import check_bounds


def gather(array: Reals, indices: Ints, start: Any) -> Vector:
    """The values of `array` at the `WIDTH` unsigned `indices` from `start` on. Both are contiguous."""
    return array[indices[start : start + WIDTH]]


@type_callable(gather)
def _type_gather(context: Any) -> Any:
    return lambda array, indices, start: context.resolve_function_type(splat, (array.dtype,), {}).return_type


@lower_builtin(gather, types.Array, types.Array, types.Integer)
def _gather(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """One load for each lane: the gather instruction is slower on many processors."""
    array, indices = (context.make_array(signature.args[k])(context, builder, args[k]) for k in (0, 1))
    start = context.cast(builder, args[2], signature.args[2], types.intp)
    vector = context.get_value_type(signature.return_type)(ir.Undefined)
    for lane in range(WIDTH):
        place = builder.add(start, start.type(lane))
        check_bounds(context, builder, place, indices.nitems)
        index = builder.zext(builder.load(builder.gep(indices.data, [place])), start.type)
        check_bounds(context, builder, index, array.nitems)
        value = builder.load(builder.gep(array.data, [index]))
        vector = builder.insert_element(vector, value, ir.IntType(32)(lane))
    return vector
