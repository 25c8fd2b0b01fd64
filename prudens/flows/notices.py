"""Sending a notice by webhook and by e-mail."""

import os
import smtplib
import ssl
import time
import uuid
from collections.abc import Iterator, Set
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.message import EmailMessage
from email.utils import format_datetime, parseaddr

import httpx

from prudens.flows.proxies import proxy_for
from prudens.schemas.settings.operations import NotifySettings

FAILED = "prudens.run.failed"
BREACHED = "prudens.limit.breached"
APPROVAL_OUTDATED = "prudens.approval.outdated"
COMPLETED = "prudens.run.completed"
FEED_STOPPED = "prudens.feed.stopped"
DAMAGED = "prudens.warehouse.damaged"
AT_RISK = "prudens.schedule.at-risk"

_WEBHOOK = "webhook"
_SECONDS = 15
_RETRY_SECONDS = (1, 3)


@dataclass(frozen=True)
class Notice:
    event: str
    project: str
    title: str
    lines: list[str]
    # Both stay as they are when it is sent again, so that a receiver can tell a repeat.
    id: str = field(default_factory=lambda: uuid.uuid4().hex)
    time: datetime = field(default_factory=lambda: datetime.now(UTC))


def recipients(settings: NotifySettings) -> set[str]:
    return {*settings.email_to, *([_WEBHOOK] if settings.webhook else [])}


def send(
    settings: NotifySettings, notice: Notice, reached: Set[str] = frozenset()
) -> dict[str, str]:
    """Try each recipient that is not yet reached, and return a warning for each that fails."""
    failures = {}
    if settings.webhook and _WEBHOOK not in reached and (cause := _post(settings.webhook, notice)):
        failures[_WEBHOOK] = f"The webhook was not reached ({cause}). Check [notify] webhook."
    if addresses := [address for address in settings.email_to if address not in reached]:
        for address, cause in _mail(settings, notice, addresses):
            failures[address] = f"The e-mail to {address} was not sent ({cause}). Check [notify]."
    return failures


def _post(url: str, notice: Notice) -> str | None:
    """Return why it failed, if it did: never an error's text, which repeats the URL's token."""
    text = "\n".join([notice.title, *notice.lines])
    body = {**vars(notice), "time": notice.time.isoformat(), "text": text}
    # Python's context holds the system's certificates, and so the office's own authority.
    trusted = ssl.create_default_context()
    for pause in (0, *_RETRY_SECONDS):
        time.sleep(pause)
        try:
            proxy = proxy_for(url)
            reply = httpx.post(
                url, json=body, timeout=_SECONDS, proxy=proxy, verify=trusted, trust_env=False
            )
        except httpx.HTTPError as error:
            cause = "its certificate is not trusted" if "CERTIFICATE" in str(error) else None
            cause = cause or type(error).__name__
            continue
        except httpx.InvalidURL:
            return "its URL or its proxy's is not valid"
        except (ImportError, ValueError):
            return "its proxy is not an HTTP one; name its host in NO_PROXY"
        cause = None if reply.is_success else f"status {reply.status_code}"
        if not reply.is_server_error and reply.status_code != httpx.codes.TOO_MANY_REQUESTS:
            break
    return cause


def _mail(settings: NotifySettings, notice: Notice, to: list[str]) -> Iterator[tuple[str, str]]:
    """Yield each address that was not reached, with the cause."""
    try:
        with smtplib.SMTP(settings.smtp_host, settings.smtp_port, timeout=_SECONDS) as server:
            if settings.smtp_starttls or settings.smtp_user:
                server.starttls(context=ssl.create_default_context())
            if settings.smtp_user:
                server.login(settings.smtp_user, os.environ.get("PRUDENS_SMTP_PASSWORD", ""))
            refused = server.send_message(_message(settings, notice), to_addrs=to)
    except smtplib.SMTPRecipientsRefused as error:
        # A server that hangs up part-way has listed only some, and has sent to none.
        refused = dict.fromkeys(to, next(iter(error.recipients.values()))) | error.recipients
    except (OSError, ValueError) as error:
        yield from ((address, str(error)) for address in to)
        return
    for address, (code, words) in refused.items():
        yield address, f"{code} {words.decode(errors='replace')}"


def _message(settings: NotifySettings, notice: Notice) -> EmailMessage:
    message = EmailMessage()
    message["Subject"] = " ".join(f"{notice.project}: {notice.title}".split())
    message["From"] = settings.email_from
    message["To"] = ", ".join(settings.email_to)
    message["Date"] = format_datetime(notice.time)
    message["Message-ID"] = f"<{notice.id}@{parseaddr(settings.email_from)[1].rpartition('@')[2]}>"
    message.set_content("\n".join(notice.lines))
    return message
