"""Taking the least of several times."""

from collections.abc import Callable
from typing import Protocol, TypeVar


class Timed(Protocol):
    @property
    def seconds(self) -> float: ...


T = TypeVar("T", bound=Timed)


def fastest(solve: Callable[[], T], repeats: int) -> T:
    """Other work on the machine only ever adds time."""
    return min((solve() for _ in range(repeats)), key=lambda run: run.seconds)
