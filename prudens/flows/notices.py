"""Sending a notice by webhook and by e-mail."""

import os
import smtplib
import ssl
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from email.message import EmailMessage

import httpx

from prudens.schemas.settings.operations import NotifySettings

_SECONDS = 15


@dataclass(frozen=True)
class Notice:
    event: str
    project: str
    title: str
    lines: list[str]


def send(settings: NotifySettings, notice: Notice) -> Iterator[str]:
    """Try each channel that is set up, and yield a warning for each that fails."""
    if settings.webhook:
        try:
            text = "\n".join([notice.title, *notice.lines])
            body = {**asdict(notice), "text": text}
            httpx.post(settings.webhook, json=body, timeout=_SECONDS).raise_for_status()
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            # Not the error's text, which repeats the URL and any token in it.
            yield f"The webhook was not reached ({type(error).__name__}). Check [notify] webhook."
    if settings.email_to:
        try:
            _mail(settings, notice)
        except (OSError, ValueError) as error:
            yield f"The e-mail was not sent ({error}). Check the settings under [notify]."


def _mail(settings: NotifySettings, notice: Notice) -> None:
    message = EmailMessage()
    message["Subject"] = " ".join(f"{notice.project}: {notice.title}".split())
    message["From"] = settings.email_from
    message["To"] = ", ".join(settings.email_to)
    message.set_content("\n".join(notice.lines))
    with smtplib.SMTP(settings.smtp_host, settings.smtp_port, timeout=_SECONDS) as server:
        if settings.smtp_starttls or settings.smtp_user:
            server.starttls(context=ssl.create_default_context())
        if settings.smtp_user:
            server.login(settings.smtp_user, os.environ.get("PRUDENS_SMTP_PASSWORD", ""))
        server.send_message(message)
