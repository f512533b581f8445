"""The vector operations that the descent is made of, and how its kernels are compiled."""

from solvers.arrays import Floats
from solvers.jit import kernel

# Sums may be reordered, so that they vectorise. No kernel allocates, so none needs reference counts.
_OPTIONS = {"fastmath": {"reassoc", "contract"}, "_nrt": False, "no_cfunc_wrapper": True}
outer_kernel = kernel(**_OPTIONS)
# For kernels that only other kernels may call: leaving out the Python entry shortens compilation.
inner_kernel = kernel(**_OPTIONS, no_cpython_wrapper=True)


@inner_kernel
def dot(rows: Floats, row: int, vector: Floats) -> float:
    total = 0.0
    for i in range(len(vector)):
        total += rows[row, i] * vector[i]
    return total


@inner_kernel
def add(rows: Floats, row: int, factor: float, vector: Floats) -> None:
    for i in range(len(vector)):
        vector[i] += factor * rows[row, i]


@inner_kernel
def inner(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total
