"""Who does the work: the threads of this computer, or the workers of a cluster."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import Any, Protocol, TypeAlias

from noisemap.methods.calculation import Calculation

Calculations: TypeAlias = Mapping[str, Calculation]
# Called with the calculations and one job. For a cluster it is a function of a module, and job and result pickle.
Work: TypeAlias = Callable[[Calculations, Any], Any]


class Pending(Protocol):
    def add_done_callback(self, callback: Callable[[Any], None], /) -> None: ...


class Workers(Protocol):
    @property
    def count(self) -> int:
        """How many jobs can run at once."""

    def submit(self, work: Work, job: Any) -> Pending: ...

    def result(self, pending: Any) -> Any: ...

    def close(self) -> None: ...


class Threads:
    def __init__(self, calculations: Calculations, count: int | None) -> None:
        self.count = count or usable_cores()
        self._calculations = calculations
        self._pool = ThreadPoolExecutor(self.count, thread_name_prefix="noisemap")

    def submit(self, work: Work, job: Any) -> Future[Any]:
        # The context holds the language of messages.
        return self._pool.submit(copy_context().run, work, self._calculations, job)

    def result(self, pending: Future[Any]) -> Any:
        return pending.result()

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
