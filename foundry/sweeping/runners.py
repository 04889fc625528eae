"""Where cases run. Each runner yields a case's key and its outcome as soon as it ends."""

import math
import os
import threading
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from functools import partial
from typing import Any, get_args

from foundry.model.errors import Fault, InputError, suggest
from foundry.model.scenario import Scenario
from foundry.pipeline.settings import Method
from foundry.sweeping.cases import Effort
from foundry.sweeping.run_case import Outcome, run_case
from foundry.sweeping.worker import call_warm, close_idle

Outcomes = Generator[tuple[str, Outcome], None, None]
Submit = Callable[[Callable[[], Any], float], Future[Any]]  # the work, and its time limit
_CONNECT_S = 10
_FIRST_WORKER_S = 60


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def share_cores(cases: int, workers: int | None, available: int) -> tuple[int, int]:
    """How many cases run at once, and each one's threads: never more in all than cores."""
    at_once = min(cases, workers or available, available)
    return at_once, available // at_once


def run_locally(scenarios: Mapping[str, Scenario], effort: Effort, workers: int | None) -> Outcomes:
    at_once, threads = share_cores(len(scenarios), workers, cores())
    pool, stop = ThreadPoolExecutor(at_once), threading.Event()
    try:
        keys = {
            pool.submit(run_case, scenario, effort, threads, stop): key
            for key, scenario in scenarios.items()
        }
        for future in as_completed(keys):
            error = future.exception()
            yield keys.pop(future), Outcome.failure(error) if error else future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        stop.set()
        pool.shutdown()


def run_on_cluster(scenarios: Mapping[str, Scenario], effort: Effort, address: str) -> Outcomes:
    """One solver thread for each of Dask's. Dask itself reruns the cases of a lost worker."""
    with _cluster(address) as client:
        from distributed import as_completed as as_they_end

        keys = {
            client.submit(run_case, scenario, effort, 1, key=f"foundry-{key}-{client.id}"): key
            for key, scenario in scenarios.items()
        }
        for future in as_they_end(list(keys), loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:  # whatever a worker or the cluster raised
                outcome = Outcome.failure(f"{type(error).__name__}: {error}")
            yield keys.pop(future), outcome
            future.release()


@contextmanager
def warm_workers(at_once: int, address: str | None) -> Iterator[Submit]:
    """For many short calls, of which some wait for the results of others."""
    if address:
        with _cluster(address) as client:
            yield partial(client.get_executor(pure=False).submit, call_warm)
        return
    pool, stop = ThreadPoolExecutor(at_once), threading.Event()
    try:
        yield lambda work, time_limit_s: pool.submit(call_warm, work, time_limit_s, stop)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
        close_idle()


def check_effort(effort: Effort, workers: int | None, scheduler: str | None) -> None:
    if effort.method not in get_args(Method):
        cause = f"there is no method '{effort.method}'"
        raise InputError(Fault(cause, suggest(effort.method, get_args(Method))))
    if not 0 < effort.time_limit_s < math.inf or effort.seed < 0:
        raise InputError(Fault("the time limit must be above 0, and the seed 0 or more"))
    if workers is not None and (workers < 1 or scheduler):
        raise InputError(Fault("must be 1 or more, and without --scheduler", file="--workers"))


@contextmanager
def _cluster(address: str) -> Iterator[Any]:
    with _connect(address) as client:
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
        except TimeoutError:
            cause = f"the cluster has had no worker for {_FIRST_WORKER_S} s"
            raise InputError(Fault(cause, f"Start one: dask worker {address}", address)) from None
        yield client


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        remedy = "Run: pip install 'foundry-scheduler[dask]'"
        raise InputError(
            Fault("needs Dask, which is not installed", remedy, "--scheduler")
        ) from None
    try:
        return Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
        raise InputError(Fault(f"no Dask scheduler answers ({error})", remedy, address)) from None
