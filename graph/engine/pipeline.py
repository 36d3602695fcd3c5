"""Having numba optimise a program once, as a whole.

Left alone, numba optimises each function and makes machine code for it, and does so again inside every
caller. Our methods are only ever called from the program, so they stay as plain LLVM code until it is
linked. That compiles sooner, and the optimiser then sees each array's shape as a constant.
"""

from typing import Any

from llvmlite import binding
from numba import _dynfunc  # pyright: ignore[reportAttributeAccessIssue]
from numba.core import codegen, compiler, compiler_machinery, typed_passes


class _Piece(codegen.JITCodeLibrary):
    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Whole(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr and function.name.startswith("_ZN"):
                function.linkage = binding.Linkage.internal
        super()._optimize_final_module()


def _no_executable(library: Any, description: Any, environment: Any) -> Any:
    """What numba makes for any function that has no wrapper for Python: a handle with no address."""
    return _dynfunc.make_function(description.lookup_module(), "piece", "", 0, environment, (library,))


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=True)
class _AsPiece(compiler_machinery.FunctionPass):
    _name = "battflow_as_piece"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        context = state.targetctx  # A copy that serves this one function.
        state.library = _Piece(context.codegen(), state.func_id.func_qualname)
        context.get_executable = _no_executable
        # The library's arrays all lie in the program's memory, so there are no references to count.
        context.enable_nrt = state.func_id.func.counts_references
        return False


class PieceCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_AsPiece, typed_passes.NoPythonSupportedFeatureValidation)
        passes.finalize()
        return [passes]


class WholeCompiler(compiler.Compiler):
    def define_pipelines(self) -> list[Any]:
        state: Any = self.state
        state.library = _Whole(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()
