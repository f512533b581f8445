"""The key of a kernel's disk cache: a hash of its module and of all that this imports from its own package.

numba compiles callees and constants into a kernel, so an edit to any of those modules must change the key.
The sources are read while the package is imported, because the files may change under a running process.
"""

import functools
import hashlib
import re
import sys
from collections.abc import Iterator
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

# Much quicker than `ast`, on every start. A match too many, in a docstring, only adds a module to the hash.
_IMPORT = re.compile(r"^[ \t]*(?:from +([\w.]+) +)?import +(\([^)]*\)|.*)", re.MULTILINE)


class _Source(NamedTuple):
    path: Path
    content: bytes


def source_digest(module: str) -> str | None:
    """The hash for `module`, which is being imported, or None if its kernels must not be cached.

    That is so if it has no source in a package, or if a source was edited after the package was imported:
    the process may then hold a mixture of old and new code.
    """
    sources = _sources(module.partition(".")[0])
    if module not in sources:
        return None
    digest = hashlib.sha256()
    for name in _dependencies(module):
        path, content = sources[name]
        if _read(path) != content:
            return None
        digest.update(name.encode() + b"\0" + content + b"\0")
    return digest.hexdigest()


@functools.cache
def _sources(package: str) -> dict[str, _Source]:
    """Every module of `package` by its dotted name, as it was when the first kernel was defined."""
    found = {}
    for folder in map(Path, getattr(sys.modules.get(package), "__path__", ())):
        for path in folder.rglob("*.py"):
            name = ".".join((package, *path.relative_to(folder).with_suffix("").parts))
            if (content := _read(path)) is not None:
                found[name.removesuffix(".__init__")] = _Source(path, content)
    return found


def _read(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None


def _dependencies(module: str) -> list[str]:
    """`module`, and the modules of its package that it imports, directly or not."""
    found, waiting = set(), [module]
    while waiting:
        if (name := waiting.pop()) not in found:
            found.add(name)
            waiting += _imports(name)
    return sorted(found)


@functools.cache
def _imports(module: str) -> list[str]:
    sources = _sources(module.partition(".")[0])
    path, content = sources[module]
    parent = module if path.stem == "__init__" else module.rpartition(".")[0]
    found = []
    for origin, names in _IMPORT.findall(re.sub("#.*", "", content.decode())):
        origin = resolve_name(origin, parent) if origin else ""
        for name in _names(names):
            # `from solvers import checks` depends on that module, not on all that `solvers` imports.
            full = f"{origin}.{name}" if origin else name
            found.append(full if full in sources else origin)
    return [name for name in found if name in sources]


def _names(clause: str) -> Iterator[str]:
    """The names in "(a, b as c)": a and b."""
    return (part.split()[0] for part in clause.strip("()").split(",") if part.strip())
