import socket
import subprocess
import sys

import pytest

from tests.support import ROOT, free_port, require


def test_another_test_process_is_given_other_ports():
    ours = {free_port() for _ in range(100)}
    code = (
        "import django; django.setup(); from tests.support import free_port; "
        "print(*(free_port() for _ in range(100)))"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    theirs = set(map(int, printed.split()))
    assert theirs
    assert not ours & theirs


def test_a_port_in_use_is_not_given_out():
    port = free_port()
    with socket.create_server(("127.0.0.1", port)):
        assert port not in {free_port() for _ in range(100)}


@pytest.mark.parametrize(
    ("ci", "outcome"), [("", pytest.skip.Exception), ("true", pytest.fail.Exception)]
)
def test_a_missing_requirement_skips_except_in_ci(monkeypatch, ci, outcome):
    monkeypatch.setenv("CI", ci)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match="Absent") as raised:
        require(None, "Absent.")
    assert raised.type is outcome
