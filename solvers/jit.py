"""How every kernel is compiled: on first use, without the GIL, and cached on disk.

Kernels never use ``parallel=True``: under numba's workqueue layer two threads that call such a
kernel abort the process. Work is spread over Python threads instead.
"""

import contextlib
import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, overload

import numba
from numba.core.caching import FunctionCache
from numba.extending import is_jitted

F = TypeVar("F", bound=Callable[..., Any])


class _CalleeAwareCache(FunctionCache):
    """Numba's cache watches a kernel's own file alone; this one also watches the kernels it imports."""

    def _index_key(self, sig: Any, codegen: Any) -> tuple[Any, ...]:
        digest = hashlib.sha256()
        for source in sorted(_source_files(self._py_func, set())):
            digest.update(Path(source).read_bytes())
        return (*super()._index_key(sig, codegen), digest.hexdigest())


def _source_files(function: Any, seen: set[str]) -> set[str]:
    """Add to `seen` the file of `function` and of every kernel that its module can reach."""
    source = inspect.getfile(function)
    if source not in seen:
        seen.add(source)
        for value in list(function.__globals__.values()):
            if is_jitted(value):
                _source_files(value.py_func, seen)
    return seen


@overload
def kernel(function: F, /) -> F: ...
@overload
def kernel(**options: Any) -> Callable[[F], F]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compile `function` with numba; `options` go to ``numba.njit``."""
    if function is None:
        return lambda late: kernel(late, **options)
    compiled: Any = numba.njit(function, nogil=True, error_model="numpy", **options)
    if is_jitted(compiled):  # not under NUMBA_DISABLE_JIT
        # With no writable folder numba raises; the kernel then compiles once in each process.
        with contextlib.suppress(RuntimeError):
            compiled._cache = _CalleeAwareCache(function)  # type: ignore[attr-defined]
    return compiled
