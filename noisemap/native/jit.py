"""How functions are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from noisemap.native.bundles import bundled
from noisemap.native.cache import keep_on_disk
from noisemap.native.parts import KernelCompiler, PartCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
# Without numba's runtime nothing can be allocated, and passing an array costs no reference count.
OPTIONS = {"_nrt": False, "error_model": "numpy"}
PART = {"no_cfunc_wrapper": True, "pipeline_class": PartCompiler, **OPTIONS}


def inlined(function: Function) -> Function:
    """A small function: ordinary Python for Python callers, machine code inside a kernel."""
    return cast(Function, register_jitable(forceinline=True, **PART)(function))


def compiled(function: Function) -> Function:
    """Like `inlined`, for a function that is large or seldom called."""
    # Unless told, numba hands `forceinline` down from the first caller.
    return cast(Function, register_jitable(forceinline=False, **PART)(function))


def kernel(function: Function) -> Function:
    """An entry from Python into compiled code: cached on disk, and free to run on many threads."""
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, pipeline_class=KernelCompiler, **OPTIONS)(function)
    if numba.config.DISABLE_JIT:
        return function
    plain_type = dispatcher.typeof_pyval
    dispatcher.typeof_pyval = lambda value: bundled(plain_type(value))
    keep_on_disk(dispatcher)
    return cast(Function, dispatcher)
