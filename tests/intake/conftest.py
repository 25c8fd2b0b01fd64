import pytest

from prudens.intake.formats import containers


@pytest.fixture
def small_blocks(monkeypatch):
    """Cuts a small file into many blocks, as a register is cut."""
    return lambda size=64: monkeypatch.setattr(containers, "CHUNK_BYTES", size)
