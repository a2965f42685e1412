"""Running trials on a Dask cluster.

A Dask worker hands each trial to a process of ours. So time limits and crashes end as they do
locally, and never take the Dask worker with them.
"""

import logging
import threading
from collections.abc import Generator, Iterable
from contextlib import suppress
from itertools import islice
from pathlib import Path
from time import monotonic
from typing import Any
from uuid import uuid4

from oracle_sim.errors import InputError
from oracle_sim.harness.processes import Death, Order, Task, Worker, as_record
from oracle_sim.harness.record import Record

_SECONDS_TO_CONNECT = 10
# Enough to keep thousands of cores busy, and few enough to spare the scheduler.
_IN_FLIGHT = 4096
_RESUBMISSIONS = 3
_SECONDS_KEPT_IDLE = 60

logger = logging.getLogger(__name__)


class _Crew:
    """The processes on one Dask worker. Each serves one run only: another may bring newer code."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: dict[Worker, tuple[str, float]] = {}
        self._busy: dict[Worker, str] = {}
        self._ended: set[str] = set()

    def run(self, run: str, order: Order, seed: int) -> Record | Death | None:
        with self._lock:
            if run in self._ended:
                return None
            worker = next((w for w, (owner, _) in self._idle.items() if owner == run), Worker())
            self._idle.pop(worker, None)
            self._busy[worker] = run
        try:
            return worker.run(order, seed)
        finally:
            with self._lock:
                del self._busy[worker]
                self._idle[worker] = run, monotonic()
                self._stop_unwanted()

    def end(self, run: str) -> None:
        with self._lock:
            self._ended.add(run)
            for worker, owner in self._busy.items():
                if owner == run:
                    worker.abandon()
            self._stop_unwanted()

    def _stop_unwanted(self) -> None:
        """A run that was killed never says that it has ended, so long idleness counts too."""
        for worker, (owner, since) in list(self._idle.items()):
            if owner in self._ended or monotonic() - since > _SECONDS_KEPT_IDLE:
                del self._idle[worker]
                worker.stop()


_crew = _Crew()


def _run_remotely(request: tuple[str, Order, int]) -> Record | Death | None:
    return _crew.run(*request)


def _end_remotely(run: str) -> None:
    _crew.end(run)


class ClusterPool:
    """Runs trials on the workers of the scheduler at `address`."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                'a scheduler needs Dask: install the extra, as in pip install ".[cluster]"'
            ) from None
        self._dask: Any = distributed
        self._address, self._run = address, uuid4().hex
        where = {"scheduler_file" if address.endswith(".json") else "address": address}
        if "scheduler_file" in where and not Path(address).is_file():
            raise InputError(f"the scheduler file {address} does not exist: start `dask scheduler`")
        try:
            self._client = self._dask.Client(
                **where, timeout=_SECONDS_TO_CONNECT, set_as_default=False
            )
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {address!r} ({error}): check that "
                "`dask scheduler` runs there, and write its address as tcp://HOST:PORT"
            ) from None

    def run(self, tasks: Iterable[Task]) -> Generator[Record, None, None]:
        """Yield the records as they finish. Dask runs a lost worker's trials again elsewhere."""
        waiting = iter(tasks)
        running: dict[Any, tuple[Task, int]] = {}
        finished = self._dask.as_completed(
            loop=self._client.loop, with_results=True, raise_errors=False
        )

        def submit(batch: list[Task], attempt: int = 0) -> None:
            requests = [(self._run, Order.of(cell), seed) for cell, seed in batch]
            futures = self._client.map(_run_remotely, requests, key="trial", pure=False)
            running.update(zip(futures, ((task, attempt) for task in batch), strict=True))
            finished.update(futures)

        try:
            if not self._client.nthreads():
                logger.warning("the scheduler has no workers yet: waiting for some to join")
            submit(list(islice(waiting, _IN_FLIGHT)))
            for future, answer in finished:
                task, attempt = running.pop(future)
                if isinstance(answer, Record | Death):
                    yield as_record(task, answer)
                else:
                    self._require_worth_retrying(answer, attempt)
                    submit([task], attempt + 1)
                future.release()
                if len(running) < _IN_FLIGHT // 2 and (more := list(islice(waiting, 256))):
                    submit(more)
        except (OSError, self._dask.client.ClosedClientError) as error:
            raise self._lost(error) from None
        finally:
            for future in running:
                future.release()

    def close(self) -> None:
        if self._client.status == "running":
            with suppress(OSError):
                self._client.run(_end_remotely, self._run, on_error="ignore")
        self._client.close()

    def _require_worth_retrying(self, answer: Any, attempt: int) -> None:
        error = answer[1] if isinstance(answer, tuple) else answer
        if isinstance(error, InputError):
            raise InputError(str(error))
        if not isinstance(error, self._dask.KilledWorker) or attempt >= _RESUBMISSIONS:
            raise self._lost(error)

    def _lost(self, error: BaseException) -> InputError:
        return InputError(
            f"the cluster at {self._address} failed ({type(error).__name__}: {error}): check that "
            "it runs and that its workers have oracle-sim, then run again to resume"
        )
