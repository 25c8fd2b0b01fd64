import pytest

from tests.flows.receivers import webhook_receiver


@pytest.fixture
def webhook():
    """A receiver on loopback: its URL, and the bodies that it has been sent."""
    with webhook_receiver() as receiver:
        yield receiver
