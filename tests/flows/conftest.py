import pytest

from tests.commands import prefect_server
from tests.flows.receivers import webhook_receiver
from tests.support import make_project


@pytest.fixture(scope="session")
def api(tmp_path_factory):
    with prefect_server(make_project(tmp_path_factory.mktemp("server"))) as running:
        yield running


@pytest.fixture
def webhook():
    """A receiver on loopback: its URL, and the bodies that it has been sent."""
    with webhook_receiver() as receiver:
        yield receiver
