"""How functions are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from noisemap.model.notes import log
from noisemap.native.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])
# Without numba's runtime nothing can be allocated, and passing an array costs no reference count.
OPTIONS = {"_nrt": False, "error_model": "numpy"}


def inlined(function: Function) -> Function:
    """A small function: ordinary Python for Python callers, machine code inside a kernel."""
    return cast(Function, register_jitable(forceinline=True, no_cfunc_wrapper=True, **OPTIONS)(function))


def compiled(function: Function) -> Function:
    """Like `inlined`, for a function that is large or seldom called."""
    # Unless told, numba hands `forceinline` down from the first caller.
    return cast(Function, register_jitable(forceinline=False, no_cfunc_wrapper=True, **OPTIONS)(function))


def kernel(function: Function) -> Function:
    """An entry from Python into compiled code: cached on disk, and free to run on many threads."""
    dispatcher = numba.njit(nogil=True, **OPTIONS)(function)
    if numba.config.DISABLE_JIT:
        return function
    try:
        dispatcher._cache = KernelCache(function)
    except RuntimeError:
        log.warning("No folder for compiled code is writable, so every run compiles. Set NUMBA_CACHE_DIR to one.")
    return cast(Function, dispatcher)


class _CompileNotice(event.Listener):
    def __init__(self) -> None:
        self.told = False

    def on_start(self, started: Any) -> None:
        if not self.told and started.data["dispatcher"].py_func.__module__.startswith("noisemap."):
            self.told = True
            log.info("Compiling for this computer. This happens once and takes up to a minute.")

    def on_end(self, ended: Any) -> None:
        """Only the start is worth a message."""


event.register("numba:compile", _CompileNotice())
