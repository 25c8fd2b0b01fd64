"""Keeping an office proxy out of Prefect's calls to this machine, and in a webhook's."""

import ipaddress
import os
import urllib.request
from contextlib import suppress

import httpx

# NO_PROXY as the user gave it, kept for this process and its children.
_GIVEN = "PRUDENS_PROXY_EXEMPTIONS"
_LOOPBACK = "127.0.0.1,localhost,::1"


def keep_local_calls_direct() -> None:
    given = os.environ.get("no_proxy") or os.environ.get("NO_PROXY") or ""
    exempt = os.environ.setdefault(_GIVEN, f"{given},{_LOOPBACK}".lstrip(","))
    os.environ.update(NO_PROXY=exempt, no_proxy=exempt)
    if "*" in exempt.split(",") or not _httpx_reads_the_variables():
        os.environ.update(NO_PROXY="*", no_proxy="*")


def proxy_for(url: str) -> str | None:
    """Return the proxy that the user's variables, or else the system's settings, give a URL."""
    target = httpx.URL(url)
    if _is_exempt(target, os.environ.get(_GIVEN, _LOOPBACK)):
        return None
    proxies = urllib.request.getproxies_environment()
    if proxies.keys().isdisjoint({"http", "https", "all"}):
        # Python's own `getproxies` would take NO_PROXY alone to mean that there is no proxy.
        for system in ("registry", "macosx_sysconf"):
            read = getattr(urllib.request, f"getproxies_{system}", None)
            if read and not getattr(urllib.request, f"proxy_bypass_{system}")(target.host):
                proxies = read()
    proxy = proxies.get(target.scheme) or proxies.get("all")
    return f"http://{proxy}" if proxy and "://" not in proxy else proxy


def _httpx_reads_the_variables() -> bool:
    """Tell whether Prefect can make a client: an IPv6 range or a SOCKS proxy stops it."""
    try:
        # It makes no call, so it need load no certificates.
        httpx.Client(verify=False).close()
    except (ImportError, ValueError, httpx.InvalidURL):
        return False
    return True


def _is_exempt(target: httpx.URL, no_proxy: str) -> bool:
    for entry in no_proxy.lower().replace(" ", "").split(","):
        name = entry.lstrip("*.")
        if entry in ("*", f"{target.host}:{target.port}") or f".{target.host}".endswith(f".{name}"):
            return True
        with suppress(ValueError):
            if ipaddress.ip_address(target.host) in ipaddress.ip_network(entry, strict=False):
                return True
    return False
