"""Spare processes: they do the work if they can, and leave nothing behind."""

import os
import subprocess
import sys
import time

import psutil
import pytest

from prudens.engine.faults import TransientFault
from prudens.engine.spares import call_in_spare, spares
from prudens.schemas.errors import PrudensError
from prudens.warehouse.sealed import Damaged
from tests.support import ROOT

ME = os.getpid()


def sign(path):
    print("What work prints is no answer.", flush=True)
    path.write_text(str(os.getpid()))


def signer(path):
    call_in_spare(sign, path)
    return int(path.read_text())


def ready_spare(path):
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


def test_a_spare_works_passes_on_refusals_and_is_replaced_by_the_caller_if_it_dies(tmp_path):
    path = tmp_path / "pid"
    assert signer(path) == ME
    with spares(1, os.getpid):
        spare = ready_spare(path)
        with pytest.raises(TransientFault, match="share is away"):
            call_in_spare(refuse, transient=True)
        with pytest.raises(PrudensError, match=r"a\.parquet is missing") as raised:
            call_in_spare(refuse, transient=False)
        assert not isinstance(raised.value, TransientFault)
        assert signer(path) == spare
        call_in_spare(die_unless_in, ME, path)
        assert int(path.read_text()) == signer(path) == ME


def test_a_spare_ends_with_the_block(tmp_path):
    with spares(1, os.getpid):
        spare = ready_spare(tmp_path / "pid")
    assert not psutil.pid_exists(spare)
    assert signer(tmp_path / "pid") == ME


@pytest.mark.slow
def test_a_busy_spare_does_not_outlive_a_killed_parent(tmp_path):
    code = (
        "from pathlib import Path; from tests.engine.test_spares import *\n"
        "with spares(1, os.getpid):\n"
        "    ready_spare(Path(sys.argv[1], 'ready'))\n"
        "    call_in_spare(stall, Path(sys.argv[1], 'busy'))"
    )
    with subprocess.Popen([sys.executable, "-c", code, tmp_path], cwd=ROOT) as parent:
        while not (tmp_path / "busy").exists():
            assert parent.poll() is None
            time.sleep(0.1)
        spare = psutil.Process(int((tmp_path / "ready").read_text()))
        parent.kill()
    spare.wait(30)
    assert not spare.is_running()
