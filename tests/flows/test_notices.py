import email
import email.policy
import socketserver
import threading

from prudens.flows.notices import Notice, send
from prudens.schemas.settings.operations import NotifySettings

NOTICE = Notice(
    "prudens.limit.breached", "Sistema\nBcc: x", "1 limit(s) breached", ["Ombú is short"]
)


def test_a_webhook_receives_the_notice_as_json(webhook):
    url, received = webhook
    assert list(send(NotifySettings(webhook=url), NOTICE)) == []
    assert received[0]["event"] == "prudens.limit.breached"
    assert received[0]["text"] == "1 limit(s) breached\nOmbú is short"


def test_a_failing_webhook_is_a_warning_that_hides_its_token(webhook):
    [warning] = send(NotifySettings(webhook=f"{webhook[0]}/broken/s3cret"), NOTICE)
    assert "[notify] webhook" in warning
    assert "s3cret" not in warning


def test_a_mail_server_receives_the_notice():
    messages = []

    class Smtp(socketserver.StreamRequestHandler):
        def handle(self):
            self.wfile.write(b"220 ready\r\n")
            while (line := self.rfile.readline().upper()) and not line.startswith(b"QUIT"):
                if line.startswith(b"DATA"):
                    self.wfile.write(b"354 go on\r\n")
                    messages.append(b"".join(iter(self.rfile.readline, b".\r\n")))
                self.wfile.write(b"250 ok\r\n")
            self.wfile.write(b"221 bye\r\n")

    with socketserver.TCPServer(("127.0.0.1", 0), Smtp) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        port = server.server_address[1]
        settings = NotifySettings(
            email_to=["a@bank.example"], smtp_host="127.0.0.1", smtp_port=port
        )
        assert list(send(settings, NOTICE)) == []
    message = email.message_from_bytes(messages[0], policy=email.policy.default)
    assert message["Subject"] == "Sistema Bcc: x: 1 limit(s) breached"
    assert message["To"] == "a@bank.example"
    assert message.get_content().strip() == "Ombú is short"
