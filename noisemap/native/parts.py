"""A kernel is optimised and turned into machine code once, as a whole.

Left to itself numba does both for every function that a kernel calls, each time with all that this calls in turn.
That takes most of the time to compile, for code that never runs.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class PartLibrary(JITCodeLibrary):
    """One function, which only names those that it calls."""

    @property
    def codegen(self) -> Any:
        # Without machine code there is no place for its Python environment, which it does not use.
        return SimpleNamespace(set_env=lambda name, environment: None)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class KernelLibrary(JITCodeLibrary):
    def finalize(self) -> None:
        reached = list(dict.fromkeys(self._linking_libraries))
        self._parts: list[str] = []
        for library in reached:
            if isinstance(library, PartLibrary):
                reached += [called for called in dict.fromkeys(library._linking_libraries) if called not in reached]
                self._final_module.link_in(library._final_module, preserve=True)
                defined = (own for own in library._final_module.functions if not own.is_declaration)
                self._parts += [own.name for own in defined if own.linkage == Linkage.external]
        self._linking_libraries = [library for library in reached if not isinstance(library, PartLibrary)]
        super().finalize()

    def _optimize_final_module(self) -> None:
        for name in self._parts:
            function = self._final_module.get_function(name)
            # Of the hundreds of arguments that named tuples become, an internal function keeps only those it uses.
            function.linkage = Linkage.internal
            if not any(b"alwaysinline" in attribute for attribute in function.attributes):
                function.add_function_attribute("noinline")
        super()._optimize_final_module()


class PartCompiler(Compiler):
    library = PartLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class KernelCompiler(PartCompiler):
    library = KernelLibrary
