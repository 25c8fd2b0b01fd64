"""Worker processes for a large run's steps, since threads share one interpreter's lock.

A worker only saves time. Work for which none is free, or whose worker dies, is done by the caller.
`multiprocessing` would not do, as it runs the caller's script again in each process.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, Any, ParamSpec

from prudens.engine.faults import TransientFault
from prudens.engine.startup import loading
from prudens.schemas.errors import PrudensError

_P = ParamSpec("_P")
_Worker = subprocess.Popen[bytes]
_GONE = (OSError, EOFError, ValueError, pickle.UnpicklingError)

_idle: ContextVar[SimpleQueue[_Worker] | None] = ContextVar("idle workers", default=None)


@contextmanager
def worker_processes(count: int, prepare: Callable[[], object]) -> Iterator[None]:
    """Keep some workers for the length of a block. Each calls `prepare` before it takes work."""
    idle: SimpleQueue[_Worker] = SimpleQueue()

    def offer_once_ready(worker: _Worker) -> None:
        with suppress(*_GONE):
            _ask(worker, prepare, (), {})
            idle.put(worker)

    with ExitStack() as stack:
        for _ in range(count):
            with suppress(OSError):
                Thread(target=offer_once_ready, args=[stack.enter_context(_started())]).start()
        stack.callback(_idle.reset, _idle.set(idle))
        yield


def call_in_worker(work: Callable[_P, None], /, *args: _P.args, **kwargs: _P.kwargs) -> None:
    """Call a module-level function, which may be repeated, in a free worker or else here."""
    if idle := _idle.get():
        with suppress(Empty, *_GONE):
            worker = idle.get_nowait()
            refusal = _ask(worker, work, args, kwargs)
            idle.put(worker)
            if refusal:
                raise refusal
            return
    work(*args, **kwargs)


@contextmanager
def _started() -> Iterator[_Worker]:
    worker = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        # Ctrl-C is the parent's to handle.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    with suppress(BrokenPipeError), worker:
        try:
            yield worker
        finally:
            worker.kill()


def _ask(worker: _Worker, *call: Any) -> PrudensError | None:
    assert worker.stdin
    assert worker.stdout
    _send(call, worker.stdin)
    refusal: PrudensError | None = pickle.load(worker.stdout)
    return refusal


def _send(message: object, pipe: IO[bytes]) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _serve() -> None:
    """Answer calls until the parent is gone. Any other fault ends it, and the parent tries."""
    calls: SimpleQueue[Any] = SimpleQueue()
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What a plug-in prints must not pass for an answer.
    os.dup2(2, 1)

    def listen() -> None:
        try:
            while True:
                calls.put(pickle.load(requests))
        finally:
            os._exit(0)

    Thread(target=listen, daemon=True).start()
    try:
        with loading():
            _send(_outcome(*calls.get()), answers)
        while True:
            _send(_outcome(*calls.get()), answers)
    finally:
        os._exit(1)


def _outcome(work: Callable[..., None], args: Any, kwargs: Any) -> PrudensError | None:
    try:
        work(*args, **kwargs)
    except PrudensError as error:
        # Other subclasses take arguments that pickle cannot give them.
        return error if isinstance(error, TransientFault) else PrudensError(str(error))
    return None


if __name__ == "__main__":
    _serve()
