"""numba's compiler, less the work that kernels do not need.

Left alone, numba optimises each step together with all that it calls, and makes machine code of it.
So the innermost are optimised once for every level above them, and most machine code is never run.
Here a step is only translated. A kernel links all the steps below it, and optimises them once.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from types import BuiltinFunctionType
from typing import Any

import numba
from llvmlite import binding
from numba.core import codegen, compiler, compiler_machinery, typed_passes

from zeroext.kernels.lowering import Lowering

# This leans on numba's internals. Other releases get its own compiler, which is only slower.
_IS_KNOWN_RELEASE = numba.version_info[:2] == (0, 68)
# These serve closures, array expressions, `with`, counted references, and inlining before LLVM's.
_IDLE_PASSES = {
    "annotate_types",
    "inline_closure_likes",
    "inline_inlinables",
    "inline_overloads",
    "ir_legalization",
    "ir_processing",
    "nopython_rewrites",
    "with_lifting",
}
_SCALARS = numba.types.Number, numba.types.Boolean
_arithmetic: dict[tuple[Any, ...], Any] = {}  # signatures, by operation and types


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _StepLibrary(_Library):
    """The unoptimised code of one step, and the libraries of what it calls."""

    symbol: str

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        return self._final_module


class _KernelLibrary(_Library):
    def add_linking_library(self, library: Any) -> None:
        if library in self._linking_libraries:
            return
        super().add_linking_library(library)
        if isinstance(library, _StepLibrary):
            for called in library._linking_libraries:
                self.add_linking_library(called)

    def _optimize_final_module(self) -> None:
        """Steps are private to the kernel, so none is kept that has been inlined."""
        for library in self._linking_libraries:
            if isinstance(library, _StepLibrary):
                self._final_module.get_function(library.symbol).linkage = binding.Linkage.internal
        manager, builder = self._codegen._module_pass_manager()
        manager.run(self._final_module, builder)


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _KernelLowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "zeroext_kernel_lowering"
    lowering_class = Lowering


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _StepLowering(_KernelLowering):
    _name = "zeroext_step_lowering"

    def run_pass(self, state: Any) -> bool:
        """A step has no address. Its callers find it by a key that stands in for one."""
        state.flags.no_compile = True
        super().run_pass(state)
        state.cr = state.cr._replace(cfunc=object().__sizeof__)  # any new built-in method
        state.library.symbol = state.cr.fndesc.mangled_name
        state.targetctx.insert_user_function(state.cr.cfunc, state.cr.fndesc, [state.library])
        return True


@contextmanager
def _remembering_arithmetic(context: Any) -> Iterator[None]:
    """Work out the type of `int + int` and its like once, not wherever it stands."""
    if "resolve_function_type" in vars(context):  # this is a step of that kernel
        yield
        return
    resolve = context.resolve_function_type

    def remembered(function: Any, arguments: Any, keywords: Any) -> Any:
        is_builtin = isinstance(function, BuiltinFunctionType | numba.types.Function)
        if keywords or not is_builtin or not all(isinstance(a, _SCALARS) for a in arguments):
            return resolve(function, arguments, keywords)
        if (key := (function, *arguments)) not in _arithmetic:
            _arithmetic[key] = resolve(function, arguments, keywords)
        return _arithmetic[key]

    context.resolve_function_type = remembered
    try:
        yield
    finally:
        del context.resolve_function_type


def _load_without_blas() -> None:
    """numba imports all of scipy.linalg only to learn that it is there, and we depend on SciPy."""
    from numba.np import linalg

    ensure, linalg.ensure_blas = linalg.ensure_blas, lambda: None
    try:
        from numba.np import arraymath

        arraymath.ensure_blas = ensure
    finally:
        linalg.ensure_blas = ensure


class _KernelCompiler(compiler.CompilerBase):  # type: ignore[misc]
    _library: type = _KernelLibrary
    _lowering: type = _KernelLowering

    def __init__(self, *arguments: Any) -> None:
        _load_without_blas()
        super().__init__(*arguments)

    def compile_extra(self, function: Any) -> Any:
        """Compiling makes millions of objects, and looking for garbage among them is slow."""
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            with _remembering_arithmetic(self.state.typingctx):
                return super().compile_extra(function)
        finally:
            if was_collecting:
                gc.enable()

    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.library = self._library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        pipeline = compiler_machinery.PassManager("zeroext")
        for kind, purpose in compiler.DefaultPassBuilder.define_nopython_pipeline(state).passes:
            if kind.name() not in _IDLE_PASSES:
                is_lowering = kind is typed_passes.NativeLowering
                pipeline.add_pass(self._lowering if is_lowering else kind, purpose)
        pipeline.finalize()
        return [pipeline]


class _StepCompiler(_KernelCompiler):
    _library, _lowering = _StepLibrary, _StepLowering


# What numba takes as a `pipeline_class`.
FOR_KERNELS: type = _KernelCompiler if _IS_KNOWN_RELEASE else compiler.Compiler
FOR_STEPS: type = _StepCompiler if _IS_KNOWN_RELEASE else compiler.Compiler
