"""The decorators of compiled code. numba compiles it on first use, and `cache` keeps the result.

A `kernel` is called from Python, and the other kinds of function from compiled code. None of them
allocates, since Python owns every array. A flat array reaches them as a span.
"""

import inspect
from collections.abc import Callable
from functools import cache as once
from functools import update_wrapper, wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np

from zeroext.kernels.cache import compiled, configured
from zeroext.kernels.span import lower_builtin, type_callable, types, widened, with_spans

Function = TypeVar("Function", bound=Callable[..., Any])
Returned = TypeVar("Returned")

NONE = -1  # no node, arc, entry or token

# Division is as in NumPy, with no test for zero. Nothing is called from C, so it needs no wrapper.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile the function for use by Python, in any thread."""
    return cast(Function, Kernel(function))


def on_any_integers(function: Function, numbers: np.ndarray[Any, Any]) -> Function:
    """The kernel, or the same in plain Python if these numbers are Python's integers."""
    return cast(Function, inspect.unwrap(function) if numbers.dtype == object else function)


def step(function: Function) -> Function:
    """Compile the function for use by kernels."""
    return _registered(function, forceinline=False)


def inline(function: Function) -> Function:
    """A step so small that passing its arguments would cost more than its work."""
    return _registered(function, forceinline=True)


def method(model: Callable[..., Returned]) -> Callable[..., Returned]:
    """An inline function that calls its first argument's method of this name.

    That argument is a named tuple, whose methods compiled code cannot call by themselves. So a
    kernel is written once for several classes, and compiled only for those that it meets.
    """

    @wraps(model)
    def call(record: Any, *arguments: Any) -> Any:
        return getattr(record, model.__name__)(*arguments)

    return _registered(call, True, lambda given: getattr(given[0].instance_class, model.__name__))


def spliced(function: Function) -> Function:
    """A short step that has one caller and calls long steps, and is copied into its caller.

    numba optimises every step together with all that it calls, so this saves it a round of that.
    """
    return cast(Function, numba.njit(inline="always")(function))


def _registered(
    function: Function, forceinline: bool, variant: Callable[[Any], Any] | None = None
) -> Function:
    """Teach numba to call the function, with all its integers in 64 bits. Python can still call it.

    A plain `njit` function would be compiled anew for each mix of integer widths and constants.
    """

    @once
    def for_types(given: tuple[Any, ...]) -> Any:
        options = _OPTIONS | {"forceinline": forceinline, "no_cpython_wrapper": True}
        # A step is optimised again inside each kernel, so here NUMBA_OPT=1 is enough, and quicker.
        level = numba.config.OPT
        with configured(OPT=type(level)(min(level, 1))):
            return numba.njit(given, **options)(variant(given) if variant else function)

    def signature_for(*given: Any) -> Any:
        return for_types(tuple(map(widened, given))).nopython_signatures[0]

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        dispatcher = numba.typeof(for_types(signature.args))
        return context.get_function(dispatcher, signature)(builder, arguments)

    signature_for.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
    type_callable(function)(lambda _: signature_for)
    lower_builtin(function, types.VarArg(types.Any))(call)
    return function


class Kernel:
    """A function with machine code for each layout of its arguments."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self._function = function
        self._code: dict[object, Callable[..., Any]] = {}

    def __call__(self, *arguments: Any) -> Any:
        return self.code_for(*arguments)(*arguments)

    def code_for(self, *arguments: Any) -> Callable[..., Any]:
        """It checks no types, so it may only be given arguments of just this layout."""
        layout = layout_of(arguments)
        if layout not in self._code:
            signature = tuple(with_spans(numba.typeof(argument)) for argument in arguments)
            self._code[layout] = compiled(self._function, signature, _OPTIONS | {"nogil": True})
        return self._code[layout]


def layout_of(value: object) -> object:
    """All that decides the value's type in compiled code. It is quicker to find than that type."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        return value.dtype, value.ndim, flags.c_contiguous or (flags.f_contiguous and "F")
    return (type(value), *map(layout_of, value)) if isinstance(value, tuple) else type(value)
