"""A field of a frozen dataclass that may be worked out when it is first read."""

from collections.abc import Callable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Deferred(Generic[Value]):
    """The field is given its value, or a function that returns it. It has no default."""

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name

    def __set__(self, owner: object, value: Value | Callable[[], Value]) -> None:
        vars(owner)[self._name] = value

    def __get__(self, owner: object, _: type | None = None) -> Value:
        if owner is None:  # which is how a dataclass asks for the default
            raise AttributeError(self._name)
        if callable(vars(owner)[self._name]):
            vars(owner)[self._name] = vars(owner)[self._name]()
        value: Value = vars(owner)[self._name]
        return value
