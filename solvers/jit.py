"""How every kernel is compiled: on first use, without the GIL, and cached on disk.

Kernels never use ``parallel=True``: under numba's workqueue layer two threads that call such a
kernel abort the process. Work is spread over Python threads instead.
"""

from collections.abc import Callable
from typing import Any, TypeVar, overload

import numba
from numba.extending import is_jitted

from solvers import numba_hooks
from solvers.source_digest import source_digest

F = TypeVar("F", bound=Callable[..., Any])


@overload
def kernel(function: F, /) -> F: ...
@overload
def kernel(**options: Any) -> Callable[[F], F]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile `function` with numba; `options` go to ``numba.njit``."""
    if function is None:
        return lambda late: kernel(late, **options)
    compiled: Any = numba.njit(function, nogil=True, error_model="numpy", **numba_hooks.supported(options))
    # Under NUMBA_DISABLE_JIT the function comes back as it is.
    if is_jitted(compiled) and (digest := source_digest(function.__module__)):
        numba_hooks.cache_on_disk(compiled, digest)
    return compiled
