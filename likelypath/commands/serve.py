"""``likelypath serve``"""

import argparse
import contextlib
import logging
import os
import signal
import socket
import sys
from typing import Any, NoReturn

import psutil
from django.conf import settings

from likelypath.errors import InputError
from likelypath.server import create_server
from likelypath.services.accounts import setup_path
from likelypath.services.backups import migrate
from likelypath.services.workers import start_workers

LOOPBACK = "127.0.0.1"
_EVERY_ADDRESS = ("0.0.0.0", "::")


def add_port_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8000, help="default: 8000; 0 picks a free one")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default=LOOPBACK, help="default: %(default)s, this machine only")
    add_port_argument(parser)


def run(options: argparse.Namespace) -> None:
    server, address = open_server(options.host, options.port)
    if not settings.REDIS_URL:
        start_workers()
    print(f"Likelypath is serving at {address}/\nIts data is in {settings.HOME}")
    if settings.REDIS_URL:
        print("Jobs go to Redis. Run `likelypath worker` to work on them.")
    if path := setup_path():
        print(f"Create the admin account at this link, which works once:\n{address}{path}")
    serve_until_stopped(server)


def open_server(host: str, port: int) -> tuple[Any, str]:
    """Take the port and bring the database up to date. Gives the server and its address."""
    from likelypath.wsgi import application

    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, OverflowError) as error:
        raise InputError(
            f"Cannot serve on {host}, port {port}: {error}. Choose another --port, or stop the "
            "program that has it."
        ) from error
    migrate()
    settings.ALLOWED_HOSTS += _host_names(host)
    server = create_server(application, listener)
    shown = LOOPBACK if host in _EVERY_ADDRESS else _bracketed(host)
    return server, settings.SITE_URL or f"http://{shown}:{listener.getsockname()[1]}"


def _host_names(host: str) -> list[str]:
    if host not in _EVERY_ADDRESS:
        return [_bracketed(host)]
    addresses = (address for card in psutil.net_if_addrs().values() for address in card)
    families = (socket.AF_INET, socket.AF_INET6)
    return [
        socket.gethostname(),
        *(_bracketed(a.address) for a in addresses if a.family in families),
    ]


def _bracketed(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def serve_until_stopped(server: Any) -> NoReturn:
    print("Stop it with Ctrl+C.")
    interrupt_on_termination()
    with contextlib.suppress(KeyboardInterrupt):
        server.run()
    leave(0)


def interrupt_on_termination() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)


def leave(status: int) -> NoReturn:
    """Exit without waiting for running jobs. The sweep gives them to the next worker."""
    logging.shutdown()
    sys.stdout.flush()
    os._exit(status)
