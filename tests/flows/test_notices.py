import ssl
from email.utils import parsedate_to_datetime

import pytest
import trustme

from prudens.flows import notices
from prudens.flows.notices import Notice, send
from prudens.flows.outbox import Outbox
from prudens.schemas.settings.operations import NotifySettings
from tests.commands import prudens
from tests.flows.receivers import mail_receiver, titles, webhook_receiver
from tests.support import make_project

NOTICE = Notice(
    "prudens.limit.breached", "Sistema\nBcc: x", "1 limit(s) breached", ["Ombú is short"]
)


@pytest.fixture(autouse=True)
def _no_pauses(monkeypatch):
    monkeypatch.setattr(notices, "_RETRY_SECONDS", (0, 0))


def test_a_webhook_receives_the_notice_as_json_once_it_is_no_longer_busy():
    with webhook_receiver([503, 429]) as (url, received):
        assert send(NotifySettings(webhook=url), NOTICE) == {}
    [body] = received
    assert body["event"] == "prudens.limit.breached"
    assert body["text"] == "1 limit(s) breached\nOmbú is short"


def test_a_webhook_that_refuses_is_a_warning_that_hides_its_token():
    with webhook_receiver([404]) as (url, _):
        [warning] = send(NotifySettings(webhook=f"{url}/s3cret"), NOTICE).values()
    assert "status 404" in warning
    assert "s3cret" not in warning


def test_a_webhook_is_trusted_if_the_system_trusts_its_authority(monkeypatch):
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    with webhook_receiver(tls=tls) as (url, received):
        assert "not trusted" in send(NotifySettings(webhook=url), NOTICE)["webhook"]
        # Where Python reads the system's store, on any system.
        monkeypatch.setattr(
            ssl.SSLContext, "load_default_certs", lambda self, _: authority.configure_trust(self)
        )
        assert send(NotifySettings(webhook=url), NOTICE) == {}
    assert len(received) == 1


def test_a_mail_server_receives_the_notice_with_its_date_and_id():
    with mail_receiver() as (port, received):
        to = ["a@bank.example"]
        assert (
            send(NotifySettings(email_to=to, smtp_host="127.0.0.1", smtp_port=port), NOTICE) == {}
        )
    [(_, message)] = received
    assert message["Subject"] == "Sistema Bcc: x: 1 limit(s) breached"
    assert message["To"] == "a@bank.example"
    assert parsedate_to_datetime(message["Date"]) == NOTICE.time.replace(microsecond=0)
    assert message["Message-ID"] == f"<{NOTICE.id}@localhost>"
    assert message.get_content().strip() == "Ombú is short"


def test_a_notice_is_kept_until_each_recipient_has_had_it_once(tmp_path):
    with mail_receiver() as (port, mails), webhook_receiver([503] * 6) as (url, posts):
        settings = f"""
            [notify]
            webhook = "{url}"
            email_to = ["a@bank.example", "typo@bank.example"]
            smtp_host = "127.0.0.1"
            smtp_port = {port}
        """
        by_webhook, by_mail = Outbox(make_project(tmp_path, settings)).notify("e", "failed", ["x"])
        assert "status 503" in by_webhook
        assert "typo@bank.example was not sent (550 No such user)" in by_mail
        assert Outbox(tmp_path).resend() == [by_webhook, by_mail]
        status = prudens(tmp_path, "status", "--without-serve").refused().out
        assert "PROBLEM  undelivered notices  1," in status

        assert Outbox(make_project(tmp_path, settings.replace("typo", "b"))).resend() == []
    assert [to for to, _ in mails] == [["a@bank.example"], ["b@bank.example"]]
    assert mails[0][1]["Message-ID"] == mails[1][1]["Message-ID"]
    assert titles(posts) == ["failed"]
    assert Outbox(tmp_path).undelivered() == []


def test_settings_that_cannot_be_read_are_told_to_their_last_recipients_once(tmp_path, webhook):
    url, received = webhook
    Outbox(make_project(tmp_path, f'[notify]\nwebhook = "{url}"')).remember_recipients()
    make_project(tmp_path, f"[notify]\nwebhook = {url}")
    for _ in range(2):
        prudens(tmp_path, "serve").refused("not valid TOML")
    [notice] = received
    assert notice["title"].endswith("serve` failed")
    assert "not valid TOML" in notice["text"]
