"""Proxies are loopback ports of the test's own, and no address in a range is ever called."""

import os
import urllib.request
from unittest.mock import patch

import httpx
import pytest

from prudens.flows.notices import Notice, send
from prudens.flows.proxies import keep_local_calls_direct, proxy_for
from prudens.schemas.settings.operations import NotifySettings
from tests.flows.receivers import closed_port

RANGES = "10.0.0.0/8,fd00::/8"
HOOK = "http://chat.bank.example/hook"


@pytest.fixture
def start_with():
    """Set the proxy variables as a process would find them, and start as Prudens does."""

    def start(**variables):
        os.environ.update(variables)
        # Twice, as a flow's process does after its parent.
        keep_local_calls_direct()
        keep_local_calls_direct()

    kept = {name: value for name, value in os.environ.items() if "proxy" not in name.lower()}
    with patch.dict(os.environ, kept, clear=True):
        yield start


@pytest.mark.parametrize("no_proxy", ["", RANGES])
@pytest.mark.parametrize("scheme", ["http", "socks5", "socks"])
def test_a_client_like_prefects_reaches_loopback_directly(start_with, webhook, scheme, no_proxy):
    with closed_port() as port:
        start_with(ALL_PROXY=f"{scheme}://127.0.0.1:{port}", NO_PROXY=no_proxy)
        assert httpx.post(webhook[0], json={}).status_code == 204


def test_a_webhook_still_goes_through_the_proxy(start_with, webhook):
    proxy, received = webhook
    start_with(HTTP_PROXY=proxy, NO_PROXY=f"{RANGES},.inside.example")
    assert proxy_for("http://chat.inside.example/") is None
    assert proxy_for("http://not-inside.example/") == proxy_for(HOOK) == proxy
    assert send(NotifySettings(webhook=HOOK), Notice("e", "p", "t", [])) == {}
    assert received[0]["path"] == HOOK


def test_a_range_exempts_the_addresses_in_it(start_with, webhook):
    start_with(HTTP_PROXY=webhook[0], NO_PROXY="127.0.0.8/30")
    assert proxy_for("http://127.0.0.11/") is None
    assert proxy_for("http://127.0.0.12/") == webhook[0]


def test_the_proxy_in_windowss_settings_is_not_hidden(start_with, webhook, monkeypatch):
    injected = {
        "getproxies_registry": lambda: {"http": webhook[0]},
        "proxy_bypass_registry": lambda host: host == "intranet.example",
    }
    for name, function in injected.items():
        monkeypatch.setattr(urllib.request, name, function, raising=False)
    monkeypatch.delattr(urllib.request, "getproxies_macosx_sysconf", raising=False)
    start_with()
    assert proxy_for(HOOK) == webhook[0]
    assert proxy_for("http://intranet.example/") is None
