"""All that the solvers use of numba's private API. Without any one part, results stay the same.

| hook | used for | without it |
|---|---|---|
| `FunctionCache`, `Dispatcher._cache` | a disk cache with our own key | each process compiles, and warns |
| the options in `PRIVATE_OPTIONS` | faster kernels, shorter compiling | they are left out |
| `cgutils.do_boundscheck` | NUMBA_BOUNDSCHECK in vector loads and stores | those go unchecked |
"""

import contextlib
import importlib
import pickle
import warnings
from typing import Any

import numba

PRIVATE_OPTIONS = ("_nrt", "no_cfunc_wrapper", "no_cpython_wrapper")


def _find(module: str, name: str) -> Any:
    try:
        return getattr(importlib.import_module(module), name, None)
    except ImportError:
        return None


_FunctionCache = _find("numba.core.caching", "FunctionCache")
_TargetOptions = _find("numba.core.cpu", "CPUTargetOptions")
_do_boundscheck = _find("numba.core.cgutils", "do_boundscheck")


class _KeyedCache(_FunctionCache or object):  # type: ignore[misc]
    def __init__(self, function: Any, digest: str) -> None:
        super().__init__(function)
        self._digest = digest

    def _index_key(self, *args: Any, **kwargs: Any) -> tuple[Any, str]:
        return super()._index_key(*args, **kwargs), self._digest

    def load_overload(self, *args: Any, **kwargs: Any) -> Any:
        try:
            return super().load_overload(*args, **kwargs)
        except (ImportError, AttributeError, EOFError, pickle.UnpicklingError):
            # The index is cut short, or an old entry names an argument type that has since been renamed.
            self.flush()
            return None


def cache_on_disk(dispatcher: Any, digest: str) -> None:
    """Cache a kernel under `digest`. The public ``cache=True`` watches only the kernel's own file."""
    methods = ("_index_key", "load_overload", "flush")
    if not (hasattr(dispatcher, "_cache") and all(hasattr(_FunctionCache, name) for name in methods)):
        message = f"Pathwise cannot cache kernels with numba {numba.__version__}, so each run compiles them."
        warnings.warn(message, RuntimeWarning, stacklevel=1)
        return
    # With no writable folder numba raises; the kernel then compiles once in each process.
    with contextlib.suppress(RuntimeError):
        dispatcher._cache = _KeyedCache(dispatcher.py_func, digest)


def supported(options: dict[str, Any]) -> dict[str, Any]:
    """`options` for ``numba.njit``, less the private ones that this numba does not know."""
    return {
        name: value
        for name, value in options.items()
        if name not in PRIVATE_OPTIONS or hasattr(_TargetOptions, name)
    }


def check_bounds(context: Any, builder: Any, index: Any, size: Any) -> None:
    """Emit code that raises IndexError unless 0 ≤ `index` < `size`, if bounds checking is on."""
    if _do_boundscheck and getattr(context, "enable_boundscheck", False):
        _do_boundscheck(context, builder, index, size)
