"""Numba's pipeline, without the work that our code does not need.

Numba optimises each function whole and makes machine code of it, and then does both again within
each of its callers. Only a kernel's machine code is ever run.
"""

import gc
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# They serve closures, `with` blocks, generators, literals as types, and inlining before LLVM's.
_NEEDLESS_PASSES = {
    "dead_branch_prune",
    "find_literally",
    "inline_closure_likes",
    "inline_inlinables",
    "inline_overloads",
    "ir_processing",
    "literal_unroll",
    "LiteralPropagation",
    "make_function_op_code_to_jit_function",
    "nopython_rewrites",
    "with_lifting",
}


class _SubroutineLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Intermediate code, which is only ever linked into its callers."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        return self

    def set_env(self, name: str, environment: object) -> None:
        """Do nothing, since there is no machine code to hand the environment to."""


class KernelCompiler(Compiler):  # type: ignore[misc]
    """The compiler of a function that Python calls."""

    def define_pipelines(self) -> Any:
        """Return Numba's one pipeline, without the passes that our code does not need."""
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [
            step for step in pipeline.passes if step[0].name() not in _NEEDLESS_PASSES
        ]
        return [pipeline]

    def compile_extra(self, function: Any) -> Any:
        """Compile the function with Python's garbage collector switched off."""
        collecting = gc.isenabled()
        gc.disable()  # it would go through the compiler's many objects again and again
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()


class SubroutineCompiler(KernelCompiler):
    """The compiler of a function that only compiled code calls. It makes no machine code."""

    def define_pipelines(self) -> Any:
        """Return the kernels' pipeline, set to stop at intermediate code."""
        codegen, name = self.state.targetctx.codegen(), self.state.func_id.func_qualname
        self.state.library = _SubroutineLibrary(codegen, name)
        return super().define_pipelines()
