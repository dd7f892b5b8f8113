"""How long work tells whoever is watching how far it is."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeAlias

# Called with the name of the step, the work done and the work expected, which may grow.
Watcher: TypeAlias = Callable[[str, int, int], None]

_watchers: ContextVar[tuple[Watcher, ...]] = ContextVar("watchers", default=())


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    token = _watchers.set((*_watchers.get(), watcher))
    try:
        yield
    finally:
        _watchers.reset(token)


def report(step: str, done: int, expected: int) -> None:
    for watcher in _watchers.get():
        watcher(format(step), done, expected)
