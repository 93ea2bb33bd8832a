"""Waitress, fitted to the system's limit on open files, and with a clear word on large uploads."""

import contextlib
import os
import socket
import sys
import time
from typing import Any

from django.conf import settings
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.server import TcpWSGIServer
from waitress.utilities import RequestEntityTooLarge

from likelypath import limits
from likelypath.views.health import upload_refusal

_THREADS = 16
_MOST_CONNECTIONS = 1_000
# For the database, the workers, the child processes' pipes and uploads on their way.
_OTHER_FILES = 160
_IDLE_SECONDS = 1


def create_server(application: Any, listener: socket.socket) -> TcpWSGIServer:
    address = listener.getsockname()
    return _Server(
        application,
        _sock=listener,
        bind_socket=False,
        sockinfo=(listener.family, listener.type, listener.proto, address),
        threads=_THREADS,
        trusted_proxy=settings.TRUSTED_PROXY,
        trusted_proxy_headers={"x-forwarded-for", "x-forwarded-proto"},
        connection_limit=connection_limit(),
        asyncore_use_poll=hasattr(os, "fork"),
        max_request_body_size=limits.largest_request_bytes(),
        channel_request_lookahead=1,  # So that it notices when a visitor has left.
    )


def connection_limit() -> int:
    """Raise the limit on open files as far as is needed and allowed, and keep within it."""
    if sys.platform == "win32":
        return 500  # Its select() takes 512 sockets.
    import resource

    # A connection may also need a temporary file, for a long request or answer.
    wanted = 2 * _MOST_CONNECTIONS + _OTHER_FILES
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return _MOST_CONNECTIONS
    allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    if soft < allowed:
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
            soft = allowed
    return max(min((soft - _OTHER_FILES) // 2, _MOST_CONNECTIONS), 10)


class _TooLarge(RequestEntityTooLarge):
    def to_response(self, ident: str | None = None) -> tuple[str, list[tuple[str, str]], bytes]:
        response = upload_refusal(self.body)
        headers = [("Content-Type", response["Content-Type"])]
        return f"{self.code} {self.reason}", headers, response.content


class _Parser(HTTPRequestParser):
    """A browser shows no answer until it has sent everything, so the rest is read and dropped."""

    error: Any
    expect_continue: bool
    _to_drop = 0

    def received(self, data: bytes) -> int:
        if self._to_drop:
            dropped = min(len(data), self._to_drop)
            self._to_drop -= dropped
            self.completed = not self._to_drop
            return dropped
        consumed = super().received(data)
        if type(self.error) is RequestEntityTooLarge:
            self.error = _TooLarge(self.path)
            if self.expect_continue:  # It waits for a word before it sends anything.
                self.expect_continue = False
            elif not self.chunked:
                self._to_drop, self.completed = self.content_length, False
        return consumed


class _Channel(HTTPChannel):
    parser_class = _Parser

    @property
    def is_idle(self) -> bool:
        if self.requests or self.request or self.total_outbufs_len:
            return False
        return time.time() - self.last_activity > _IDLE_SECONDS


class _Server(TcpWSGIServer):
    """When it is full, it closes idle connections, which would keep every newcomer out."""

    channel_class = _Channel

    def readable(self) -> bool:
        if len(self._map) >= self.adj.connection_limit:
            for channel in self.active_channels.values():
                if channel.is_idle:
                    channel.will_close = True
        return super().readable()
