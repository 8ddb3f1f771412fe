"""Two independent array computations at once; numpy releases the interpreter lock."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Generic, TypeVar

A = TypeVar("A")
B = TypeVar("B")

_WORTH_A_THREAD = 100_000  # array entries


def both(first: Callable[[], A], second: Callable[[], B], size: int) -> tuple[A, B]:
    """Return the results of two functions that work on arrays of about this size."""
    if size < _WORTH_A_THREAD:
        return first(), second()
    with ThreadPoolExecutor(1) as pool:
        pending = pool.submit(second)
        return first(), pending.result()


class lazy(Generic[A]):
    """A cached property without Python 3.11's lock, which all instances of a class share.

    That lock would make the two threads wait for each other's arrays.
    """

    def __init__(self, compute: Callable[[Any], A]) -> None:
        self._compute = compute

    def __get__(self, instance: object, owner: type | None = None) -> A:
        if instance is None:
            return self  # type: ignore[return-value]
        return vars(instance).setdefault(self._compute.__name__, self._compute(instance))
