"""Worker processes: they do the work if they can, and leave nothing behind."""

import os
import subprocess
import sys
import time

import psutil
import pytest

from prudens.engine.faults import TransientFault
from prudens.engine.worker_processes import call_in_worker, worker_processes
from prudens.schemas.errors import PrudensError
from prudens.warehouse.sealed import Damaged
from tests.support import ROOT

ME = os.getpid()


def sign(path):
    print("What work prints is no answer.", flush=True)
    path.write_text(str(os.getpid()))


def signer(path):
    call_in_worker(sign, path)
    return int(path.read_text())


def ready_worker(path):
    deadline = time.monotonic() + 120
    while (pid := signer(path)) == os.getpid():
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return pid


def refuse(transient):
    raise TransientFault("The share is away.") if transient else Damaged("a.parquet", "is missing")


def die_unless_in(parent, path):
    if os.getpid() != parent:
        os._exit(9)
    sign(path)


def stall(path):
    sign(path)
    time.sleep(600)


def test_a_worker_works_passes_on_refusals_and_is_replaced_by_the_caller_if_it_dies(tmp_path):
    path = tmp_path / "pid"
    assert signer(path) == ME
    with worker_processes(1, os.getpid):
        worker = ready_worker(path)
        with pytest.raises(TransientFault, match="share is away"):
            call_in_worker(refuse, transient=True)
        with pytest.raises(PrudensError, match=r"a\.parquet is missing") as raised:
            call_in_worker(refuse, transient=False)
        assert not isinstance(raised.value, TransientFault)
        assert signer(path) == worker
        call_in_worker(die_unless_in, ME, path)
        assert int(path.read_text()) == signer(path) == ME


def test_a_worker_ends_with_the_block(tmp_path):
    with worker_processes(1, os.getpid):
        worker = ready_worker(tmp_path / "pid")
    assert not psutil.pid_exists(worker)
    assert signer(tmp_path / "pid") == ME


@pytest.mark.slow
def test_a_busy_worker_does_not_outlive_a_killed_parent(tmp_path):
    code = (
        "from pathlib import Path; from tests.engine.test_worker_processes import *\n"
        "with worker_processes(1, os.getpid):\n"
        "    ready_worker(Path(sys.argv[1], 'ready'))\n"
        "    call_in_worker(stall, Path(sys.argv[1], 'busy'))"
    )
    with subprocess.Popen([sys.executable, "-c", code, tmp_path], cwd=ROOT) as parent:
        while not (tmp_path / "busy").exists():
            assert parent.poll() is None
            time.sleep(0.1)
        worker = psutil.Process(int((tmp_path / "ready").read_text()))
        parent.kill()
    worker.wait(30)
    assert not worker.is_running()
