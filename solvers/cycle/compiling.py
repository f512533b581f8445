"""How this package's kernels are compiled.

They take tuples of many arrays and allocate nothing. Counting references to all those arrays would cost more
than a move does, and unpacking them from Python is a large part of compiling, so both are left out if unused.
"""

from solvers.jit import kernel

entry = kernel(_nrt=False, no_cfunc_wrapper=True)
inner = kernel(_nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True)  # never to be called from Python
inlined = kernel(_nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True, forceinline=True)
