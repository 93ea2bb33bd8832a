"""Redis and mail over TLS, with a certificate of the test's own making."""

import shutil
import ssl
import subprocess

import pytest
from aiosmtpd.controller import Controller

from likelypath import environment
from tests.mailbox import Mailbox
from tests.support import free_port, require

pytestmark = pytest.mark.own_database


@pytest.fixture
def certificate(tmp_path):
    """It is its own authority, and is good for the name localhost alone."""
    openssl = require(shutil.which("openssl"), "openssl is not on PATH.")
    pem, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
    make = [openssl, "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-out", pem, "-keyout", key]
    subprocess.run([*make, *subject], check=True, capture_output=True)
    return pem, key


def test_redis_must_show_a_trusted_certificate_for_its_name(installation, certificate):
    program = require(shutil.which("redis-server"), "redis-server is not on PATH.")
    (pem, key), port = certificate, free_port()
    tls = ["--tls-port", port, "--tls-cert-file", pem, "--tls-key-file", key]
    redis = installation.launch(
        program, "--bind", "127.0.0.1", "--port", 0, "--save", "", "--tls-auth-clients", "no", *tls
    )
    redis.expect("Ready to accept")
    for address, is_accepted in (
        (f"localhost:{port}/0?ssl_ca_certs={pem}", True),
        (f"localhost:{port}/0", False),
        (f"127.0.0.1:{port}/0?ssl_ca_certs={pem}", False),
    ):
        installation.environment["REDIS_URL"] = f"rediss://{address}"
        problem = installation.call("tests.processes.inside:broker_problem")
        assert not problem if is_accepted else "CERTIFICATE_VERIFY_FAILED" in problem


def test_smtps_is_tls_from_the_first_byte(installation, certificate):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(*certificate)
    server = Controller(Mailbox(), hostname="127.0.0.1", port=free_port(), ssl_context=context)
    server.start()
    installation.environment |= {
        "EMAIL_URL": f"smtps://localhost:{server.port}",
        "SSL_CERT_FILE": str(certificate[0]),
    }
    try:
        installation.call("tests.processes.inside:mail", "a@example.org")
    finally:
        server.stop()
    assert set(server.handler.take()) == {"a"}


def test_smtps_on_the_port_for_starttls_goes_on_working(monkeypatch):
    monkeypatch.setenv("EMAIL_URL", "smtps://user:smtps@mail.example.org:587")
    assert environment.mail_url() == "smtp+tls://user:smtps@mail.example.org:587"
