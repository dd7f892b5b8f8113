"""When compiled code on disk still holds.

numba watches only a kernel's own file, and would go on using old formulas after an update. Here a kernel is
compiled again when anything that goes into it has changed, and only then.
"""

import hashlib
import linecache
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, get_args, get_type_hints

import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache

from noisemap.model.language import tr
from noisemap.model.notes import log

HERE = Path(__file__)


def keep_on_disk(dispatcher: Any) -> None:
    try:
        dispatcher._cache = KernelCache(dispatcher.py_func)
    except RuntimeError:
        log.warning(tr("No folder for compiled code is writable, so every run compiles. Set NUMBA_CACHE_DIR to one."))


class KernelCache(FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        # Not sooner, for a kernel may stand above the functions that it calls.
        self._cache_file._source_stamp = code_digest(self._py_func)
        return super().load_overload(signature, context)


def code_digest(function: Any) -> str:
    """A hash of a function with all functions, constants and records that it reaches, and of this package."""
    native = [path.read_text(encoding="utf-8") for path in sorted(HERE.parent.glob("*.py")) if path != HERE]
    return hashlib.sha256("\0".join([*native, *_described(function, set())]).encode()).hexdigest()


def _described(value: Any, seen: set[Any]) -> Iterator[str]:
    value = getattr(value, "py_func", value)
    if isinstance(value, FunctionType | type) and value.__module__.startswith("noisemap."):
        yield value.__qualname__
        if value not in seen:
            seen.add(value)
            yield _source(value.__code__) if isinstance(value, FunctionType) else repr(getattr(value, "_fields", ""))
            for part in _parts(value):
                yield from _described(part, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.tolist()}"
    elif isinstance(value, tuple):
        yield f"{type(value).__name__} of {len(value)}"
        for part in value:
            yield from _described(part, seen)
    elif isinstance(value, FunctionType | ModuleType):
        yield value.__name__
    else:
        yield repr(value)


def _parts(value: Any) -> Iterator[Any]:
    """The named tuples in its annotations, its defaults, and the globals that a function names."""
    for hint in get_type_hints(value).values():
        yield from (kind for kind in (hint, *get_args(hint)) if hasattr(kind, "_fields"))
    if not isinstance(value, FunctionType):
        yield tuple(getattr(value, "_field_defaults", {}).values())
        return
    yield value.__defaults__
    yield from (cell.cell_contents for cell in value.__closure__ or ())
    names = list(_names(value.__code__))
    for found in (value.__globals__[name] for name in names if name in value.__globals__):
        yield found
        if isinstance(found, ModuleType) and found.__name__.startswith("noisemap."):
            yield from (getattr(found, name) for name in names if hasattr(found, name))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def _source(code: CodeType) -> str:
    last = max(end for _, end, _, _ in code.co_positions() if end)
    return "".join(linecache.getlines(code.co_filename)[code.co_firstlineno - 1 : last])


class _CompileNotice(event.Listener):
    def __init__(self) -> None:
        self.told = False

    def on_start(self, started: Any) -> None:
        if not self.told and started.data["dispatcher"].py_func.__module__.startswith("noisemap."):
            self.told = True
            log.info(tr("Compiling for this computer. This happens once and takes up to a minute."))

    def on_end(self, ended: Any) -> None:
        """Only the start is worth a message."""


event.register("numba:compile", _CompileNotice())
