"""Jobs on the workers of a Dask cluster."""

import pickle
import threading
import time
import uuid
from concurrent.futures import CancelledError
from contextlib import suppress
from contextvars import copy_context
from typing import Any

from noisemap.engine.fingerprint import code_fingerprint
from noisemap.engine.workers import Calculations, Work
from noisemap.model.language import current_language, speaking, tr
from noisemap.model.notes import InputError, log

CONNECT_SECONDS = 10
RECOUNT_SECONDS = 5


class ClusterError(OSError):
    """The cluster failed while it was computing."""


class Cluster:
    def __init__(self, calculations: Calculations, address: str) -> None:
        try:
            import dask
            import distributed
        except ImportError:
            raise InputError(
                tr('--scheduler needs Dask. In the folder of noisemap, run: pip install ".[cluster]"')
            ) from None
        self._address = address
        self._failures = (CancelledError, distributed.KilledWorker, OSError)
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                tr(
                    "No Dask scheduler answers at '{address}' ({error}). Give the address that 'dask scheduler' "
                    "prints, such as tcp://10.0.0.1:8786, or leave out --scheduler.",
                    address=address,
                    error=error,
                )
            ) from None
        self._name = uuid.uuid4().hex
        self._submitted = 0
        self._threads, self._counted_at = 0, -float("inf")
        if not (has_workers := bool(self._client.nthreads())):
            log.warning(
                tr(
                    "The scheduler at {address} has no workers yet. Start some with: dask worker {address}",
                    address=address,
                )
            )
        # A task rather than scattered data: the scheduler can then make it again when its worker dies.
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
            packed = pickle.dumps(dict(calculations), pickle.HIGHEST_PROTOCOL)
            self._calculations = self._client.submit(
                _unpack, packed, code_fingerprint(), current_language(), key=f"scene-{self._name}"
            )
        self._closed = threading.Event()
        threading.Thread(target=copy_context().run, args=(self._watch, has_workers), daemon=True).start()

    def _watch(self, had_workers: bool) -> None:
        """Dask waits for ever for a worker to take the place of the last one, without a word."""
        while not self._closed.wait(RECOUNT_SECONDS):
            # What goes wrong with the scheduler is reported with the next result.
            with suppress(Exception):
                has_workers = bool(self._client.nthreads())
                if had_workers and not has_workers:
                    log.warning(
                        tr(
                            "The scheduler at {address} has lost its workers, and the run waits for new ones. Their "
                            "logs say why; each needs this version of noisemap. Start one with: dask worker {address}",
                            address=self._address,
                        )
                    )
                had_workers = has_workers

    @property
    def count(self) -> int:
        if time.monotonic() - self._counted_at > RECOUNT_SECONDS:
            self._threads, self._counted_at = sum(self._client.nthreads().values()), time.monotonic()
        return max(self._threads, 1)

    def submit(self, work: Work, job: Any) -> Any:
        self._submitted += 1
        # Pickled, because Dask would look for tasks of its own inside tuples and dictionaries.
        packed = pickle.dumps((work, job), pickle.HIGHEST_PROTOCOL)
        key = (f"tile-{self._name}", self._submitted)
        return self._client.submit(_run, self._calculations, packed, code_fingerprint(), current_language(), key=key)

    def result(self, pending: Any) -> Any:
        try:
            return pending.result()
        except self._failures as error:
            raise ClusterError(
                tr(
                    "The cluster at {address} stopped computing ({type}: {error}). "
                    "Check its scheduler and the memory of its workers, then run the same command again",
                    address=self._address,
                    type=type(error).__name__,
                    error=error,
                )
            ) from None

    def close(self) -> None:
        self._closed.set()
        self._client.close()


class _Scene:
    """Hides the calculations from Dask, which would take a dictionary apart to send it on."""

    def __init__(self, calculations: Calculations) -> None:
        self.calculations = calculations


def _unpack(packed: bytes, code: str, language: str) -> _Scene:
    with speaking(language):
        _require_same_code(code)
    return _Scene(pickle.loads(packed))


def _run(scene: _Scene, packed: bytes, code: str, language: str) -> Any:
    with speaking(language):
        _require_same_code(code)
        work, job = pickle.loads(packed)
        return work(scene.calculations, job)


def _require_same_code(code: str) -> None:
    if code != code_fingerprint():
        raise InputError(
            tr(
                "A worker of the cluster has another version of noisemap, numba or numpy than this computer. "
                "Install the same versions everywhere and restart the workers."
            )
        )
