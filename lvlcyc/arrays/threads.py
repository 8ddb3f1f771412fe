"""Two independent array computations at once; numpy releases the interpreter lock."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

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
