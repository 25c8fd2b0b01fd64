"""What every benchmark shares: a clock, a memory gauge, and the form of a figure.

A benchmark is a module `bench_<topic>.py` whose `run()` yields `Figure`s. It checks that Prudens
and the peer give the same answer before it reports a ratio.
"""

import importlib
import multiprocessing
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from threading import Event, Thread
from typing import Any, TypeVar

import psutil
from threadpoolctl import threadpool_limits

T = TypeVar("T")
ROOT = Path(__file__).parent.parent


@dataclass(frozen=True)
class Figure:
    case: str
    reached: str
    aim: str = ""
    met: bool | None = None


@dataclass
class Usage:
    seconds: float = 0.0
    peak_gb: float = 0.0
    printed: str = ""

    def __str__(self) -> str:
        return f"{self.seconds:.{self.seconds < 20:d}f} s, {self.peak_gb:.2f} GB"


def best_time(
    work: Callable[[], T], repeats: int = 3, clock: Callable[[], float] = time.perf_counter
) -> tuple[float, T]:
    """The shortest time of `repeats` calls, and the last result."""
    times = []
    for _ in range(repeats):
        start = clock()
        result = work()
        times.append(clock() - start)
    return min(times), result


def processor_time(work: Callable[[], T], repeats: int = 3) -> tuple[float, T]:
    """As `best_time`, in processor seconds, and with BLAS on one thread so that none spins."""
    with threadpool_limits(1):
        return best_time(work, repeats, time.process_time)


def _resident_gb() -> float:
    me = psutil.Process()
    total = 0
    for process in [me, *me.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss
    return total / 1e9


@contextmanager
def usage() -> Iterator[Usage]:
    """Wall time and peak resident memory, of this process and its children, within the block."""
    used, done = Usage(), Event()

    def watch() -> None:
        while True:
            used.peak_gb = max(used.peak_gb, _resident_gb())
            if done.wait(0.1):
                return

    watcher = Thread(target=watch)
    watcher.start()
    start = time.perf_counter()
    try:
        yield used
    finally:
        used.seconds = time.perf_counter() - start
        done.set()
        watcher.join()


def prudens(folder: Path, *arguments: str, source: Path = ROOT) -> Usage:
    """Run a command as a user would, in a process of its own, from the code in `source`."""
    command = [sys.executable, "-P", "-m", "prudens", "-C", str(folder), *arguments]
    return timed(command, env=os.environ | {"PYTHONPATH": str(source)})


def timed(command: list[str], **options: Any) -> Usage:
    with usage() as used:
        done = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    if done.returncode:
        raise RuntimeError(done.stdout + done.stderr)
    used.printed = done.stdout
    return used


def in_new_process(work: Callable[..., T], *arguments: object) -> T:
    """So that one case's memory and caches do not count for the next."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        return fresh.submit(work, *arguments).result()


def measure(topic: str) -> list[Figure]:
    return list(importlib.import_module(f"benchmarks.bench_{topic}").run())
