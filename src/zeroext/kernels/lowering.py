"""From numba's typed code to LLVM's, in as few instructions as will do.

Each instruction is built, printed and parsed, and most of those that numba makes are there only for
LLVM to remove: they take tuples apart for a call, or look for errors that no step can raise.
The price is that compiled code has no `try`, and that a step returns a value always or never.
"""

import operator
from collections import Counter
from functools import cache
from typing import Any

from llvmlite import ir as llvm
from numba.core import callconv, cgutils, ir, lowering, types


class _WholeArguments:
    """In place of numba's packer, which passes each word of a tuple as an argument of its own."""

    def __init__(self, context: Any, given: Any) -> None:
        self.argument_types = [context.get_value_type(each) for each in given]

    def as_arguments(self, _: Any, values: Any) -> Any:
        return values

    from_arguments = as_arguments


class _InlineConvention(callconv.CPUCallConv):  # type: ignore[misc]
    """For calls that never happen. A real call takes words, so that LLVM can drop the unused."""

    def _get_arg_packer(self, given: Any) -> _WholeArguments:
        return _WholeArguments(self.context, given)


@cache
def _resolved(context: Any, operation: Any, given: Any) -> tuple[Any, Any]:
    function = context.resolve_value_type(operation)
    return function, function.get_call_type(context, given, {})


class Lowering(lowering.Lower):  # type: ignore[misc]
    """Of a kernel or a step. It counts no references, so it needs no `del` either."""

    def _find_singly_assigned_variable(self) -> None:
        """Those that need no memory: also the ones that only the first block sets."""
        super()._find_singly_assigned_variable()
        assigned = {
            label: [statement.target.name for statement in block.find_insts(ir.Assign)]
            for label, block in self.blocks.items()
        }
        counts = Counter(name for names in assigned.values() for name in names)
        self._singly_assigned_vars |= {n for n in assigned[self.firstblk] if counts[n] == 1}

    def pre_block(self, block: Any) -> None:
        """numba's looks for `try` and `del`."""
        self._cur_ir_block = block

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._singly_assigned_vars:
            self._blk_local_varmap[name] = value
        else:
            self.builder.store(value, self.getvar(name))

    def alloca(self, name: str, given: Any) -> Any:
        with self.builder.goto_entry_block():
            return self.builder.alloca(self.context.get_value_type(given))

    def lower_assign(self, given: Any, statement: Any) -> Any:
        if isinstance(given, types.Dispatcher):  # its type says which it is
            return self.context.get_dummy_value()
        return super().lower_assign(given, statement)

    def lower_binop(self, wanted: Any, expression: Any, operation: Any) -> Any:
        """numba first tries three ways to use a constant operand, which serve only powers."""
        signature = self.fndesc.calltypes[expression]
        is_numeric = all(isinstance(each, types.Number) for each in signature.args)
        if not is_numeric or operation in (operator.pow, operator.ipow):
            return super().lower_binop(wanted, expression, operation)
        operands = list(map(self._cast_var, (expression.lhs, expression.rhs), signature.args))
        found = _resolved(self.context.typing_context, operation, signature.args)
        result = self.context.get_function(*found)(self.builder, operands)
        return self.context.cast(self.builder, result, signature.return_type, wanted)

    def setup_function(self, description: Any) -> None:
        if not description.inline:
            super().setup_function(description)
            return
        self.function = self._declare(description)
        self.entry_block = self.function.append_basic_block("entry")
        self.builder, self.call_helper = llvm.IRBuilder(self.entry_block), None

    def extract_function_arguments(self) -> Any:
        convention = self._convention(self.fndesc)
        self.fnargs = convention.decode_arguments(self.builder, self.fndesc.argtypes, self.function)
        return self.fnargs

    def lower_normal_function(self, description: Any) -> None:
        super().lower_normal_function(description)
        endings = (block.terminator for block in self.function.blocks)
        self.metadata["can_raise"] = any(
            isinstance(ending, llvm.Ret) and ending.return_value is not callconv.RETCODE_OK
            for ending in endings
        )

    def _lower_call_normal(self, called: Any, call: Any, signature: Any) -> Any:
        is_compiled = isinstance(called, types.Dispatcher)
        step = called.dispatcher.overloads[signature.args] if is_compiled else None
        if step is None or "can_raise" not in (step.metadata or ()):
            return super()._lower_call_normal(called, call, signature)
        self.library.add_linking_library(step.library)
        values = self.fold_call_args(called, signature, call.args, call.vararg, call.kws)
        builder, function = self.builder, self._declare(step.fndesc)
        packer = self._convention(step.fndesc)._get_arg_packer(signature.args)
        with builder.goto_entry_block():
            result = builder.alloca(function.args[0].type.pointee)
        error = self.call_conv._get_excinfo_argument(self.function)
        status = builder.call(function, [result, error, *packer.as_arguments(builder, values)])
        if step.metadata["can_raise"]:
            has_raised = builder.icmp_signed("!=", status, callconv.RETCODE_OK)
            with cgutils.if_unlikely(builder, has_raised):
                builder.ret(status)
        return self.context.get_returned_value(builder, signature.return_type, builder.load(result))

    def _convention(self, description: Any) -> Any:
        return _InlineConvention(self.context) if description.inline else self.call_conv

    def _declare(self, description: Any) -> Any:
        if description.mangled_name in self.module.globals:
            return self.module.globals[description.mangled_name]
        if not description.inline:
            return self.context.declare_function(self.module, description)
        convention = self._convention(description)
        shape = convention.get_function_type(description.restype, description.argtypes)
        function = llvm.Function(self.module, shape, description.mangled_name)
        function.attributes.add("alwaysinline")
        return function
