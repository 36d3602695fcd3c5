"""Having numba optimise a program once, as a whole.

Left alone, numba optimises each function and makes machine code for it, and does so again inside every
caller. Our methods are only ever called from the program, so they stay as plain LLVM code until it is
linked. That compiles sooner, and the optimiser then sees each array's shape as a constant.
"""

import operator
from typing import Any

from llvmlite import binding
from numba import _dynfunc  # pyright: ignore[reportAttributeAccessIssue]
from numba.core import codegen, compiler, compiler_machinery, errors, ir, typed_passes, types


class _Piece(codegen.JITCodeLibrary):
    """One function. numba would keep in it a copy of all that it calls, which for a large diagram takes gigabytes."""

    def __init__(self, generator: Any, name: str) -> None:
        super().__init__(generator, name)
        self.callees: dict[Any, None] = {}

    def add_linking_library(self, library: Any) -> None:
        library._ensure_finalized()
        self.callees[library] = None
        if hooks := getattr(library, "_reload_init", None):  # What a user's parallel function needs from the cache.
            self._reload_init.update(hooks)

    def _get_module_for_linking(self) -> Any:
        """With all that it calls. The linker drops what nothing has called so far, so callers come first."""
        own, *others = map(codegen.JITCodeLibrary._get_module_for_linking, reversed(_callees_first(self, {})))
        module = own.clone()
        for other in others:
            module.link_in(other, preserve=True)
        return module

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _callees_first(library: Any, found: dict[Any, None]) -> dict[Any, None]:
    for callee in getattr(library, "callees", ()):
        if callee not in found:
            _callees_first(callee, found)
    found[library] = None
    return found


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
        # The program's memory, its inputs and its rows never overlap, so its wires can stay in registers.
        state.flags.noalias = state.func_id.func_qualname.startswith("Generated.run_")
        return False


def _passes_with(extra: Any, state: Any) -> list[Any]:
    passes = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
    passes.add_pass_after(extra, typed_passes.NoPythonSupportedFeatureValidation)
    passes.finalize()
    return [passes]


class PieceCompiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        return _passes_with(_AsPiece, self.state)


@compiler_machinery.register_pass(mutates_CFG=False, analysis_only=True)
class _RefuseDifferences(compiler_machinery.FunctionPass):
    """Refuses the lines that would compile, and then give other numbers than they do in Python."""

    _name = "battflow_refuse_differences"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for store in block.find_insts(ir.SetAttr):
                _check_store(store, state)
            for expression in block.find_exprs():
                _check_power(expression, state.typemap)
        return False


def _check_store(store: Any, state: Any) -> None:
    """Python lets `self.total = 0` grow into a float. Compiled, it would silently lose its fraction."""
    name, held, given = f"self.{store.attr}", state.calltypes[store].args[1], state.typemap[store.value.name]
    if isinstance(held, types.Array):
        raise errors.TypingError(f"{name} is replaced as a whole; write into it, as in `{name}[:] = new`", store.loc)
    if not isinstance(held, types.Number | types.Boolean):
        raise errors.TypingError(f"{name} is not a number, and cannot be replaced", store.loc)
    if isinstance(held, types.Integer | types.Boolean) and isinstance(given, types.Float):
        raise errors.TypingError(f"{name} starts as a whole number, and is then given a float", store.loc)
    is_count = isinstance(given, types.Integer) and getattr(given, "literal_value", None) not in (0, 1)
    if isinstance(held, types.Boolean) and is_count:
        raise errors.TypingError(f"{name} starts as a bool, and is then given an int", store.loc)


def _check_power(expression: Any, typemap: Any) -> None:
    """In Python `2 ** -4` is 0.0625. Compiled, it is a whole number: 0."""
    if expression.op in ("binop", "inplace_binop") and expression.fn in (operator.pow, operator.ipow):
        operands = [expression.lhs, expression.rhs]
    elif expression.op == "call" and getattr(typemap[expression.func.name], "typing_key", None) is pow:
        operands = expression.args[:2]
    else:
        return
    base, exponent = (typemap[operand.name] for operand in operands)
    are_whole = isinstance(base, types.Integer) and isinstance(exponent, types.Integer)
    if are_whole and getattr(exponent, "literal_value", -1) < 0:
        cause = "an int is raised to a power that may be negative; make it a float, as in `2.0 ** n`"
        raise errors.TypingError(cause, expression.loc)


class UsersCompiler(compiler.CompilerBase):
    """A user's method may print or allocate, so it gets numba's full treatment."""

    def define_pipelines(self) -> list[Any]:
        return _passes_with(_RefuseDifferences, self.state)


class WholeCompiler(compiler.Compiler):
    def define_pipelines(self) -> list[Any]:
        state: Any = self.state
        state.library = _Whole(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()
