"""Answering a costly request in a child process, under the limits on a job.

A view calls ``set_apart`` before it changes anything. The whole request is then given to a child,
and its answer comes back through a file. So the web process stays small, and goes on saving
experts' answers.
"""

import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

from django.conf import settings
from django.db import connection
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse

from likelypath import isolation, limits
from likelypath.errors import InputError
from likelypath.models import Study
from likelypath.services import sizes
from likelypath.views.health import trouble

# Only our own server gives this key, and can give a request's body a second time.
_HAS_LEFT = "waitress.client_disconnected"

_PARTY = "likelypath.apart"
# Decoding a form that is not multipart can take a hundred times its length in memory.
_LONGEST_BODY = 128_000


class _Places:
    """Room for some requests at once. No party, such as a study, gets all of it."""

    def __init__(self, total: int, each: int) -> None:
        self._total, self._each = total, each
        self._taken: list[str] = []
        self._changed = threading.Condition()

    @contextmanager
    def take(self, party: str, wait: bool) -> Iterator[None]:
        def has_room() -> bool:
            return len(self._taken) < self._total and self._taken.count(party) < self._each

        with self._changed:
            if not self._changed.wait_for(has_room, None if wait else 0):
                raise _Full
            self._taken.append(party)
        try:
            yield
        finally:
            with self._changed:
                self._taken.remove(party)
                self._changed.notify_all()


_at_work = _Places(total=3, each=2)
# Those that wait hold a thread of the server, so several of its threads are kept for others.
_admitted = _Places(total=10, each=6)


class _SetApart(Exception):
    """Its argument is the party whose request it is."""


class _Full(Exception):
    pass


class _Abandoned(Exception):
    pass


def set_apart(request: HttpRequest, study: Study | None = None) -> None:
    if _HAS_LEFT in request.META:
        raise _SetApart(f"study {study.pk}" if study else "visitors")


def set_apart_if_large(request: HttpRequest, study: Study) -> None:
    if _HAS_LEFT in request.META and sizes.is_large(study):
        set_apart(request, study)


class ServeApart:
    """The outermost middleware, because the child's answer has been through all the others."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if _HAS_LEFT in request.META and _is_long(request):
            return _ask_a_child(request, "long forms")
        response = self._get_response(request)
        party = request.META.get(_PARTY)
        return _ask_a_child(request, party) if party else response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, _SetApart):
            return None
        request.META[_PARTY] = str(error)
        return HttpResponse()


def _is_long(request: HttpRequest) -> bool:
    length = int(request.META.get("CONTENT_LENGTH") or 0)
    return length > _LONGEST_BODY and request.content_type != "multipart/form-data"


def _ask_a_child(request: HttpRequest, party: str) -> HttpResponseBase:
    try:
        with _admitted.take(party, wait=False), _at_work.take(party, wait=True):
            return _relay(request)
    except _Full:
        remedy = "Nothing was changed. Try again in a moment."
        response = trouble(request.path, 503, "The site is busy with large requests.", remedy)
        response["Retry-After"] = 10
        return response
    except InputError as error:
        return trouble(request.path, 503, "This page is too much work.", str(error))
    except _Abandoned:
        return HttpResponse(status=499)  # Nobody reads it, and it is no fault of ours.
    except isolation.ChildStopped:
        return trouble(request.path, 503, "The page's process stopped early.")


class _Head(NamedTuple):
    status: int
    headers: list[tuple[str, str]]


def _relay(request: HttpRequest) -> HttpResponseBase:
    def check() -> None:
        """A change is carried through, as it would be in the web process."""
        if request.method in ("GET", "HEAD") and request.META[_HAS_LEFT]():
            raise _Abandoned

    check()
    # What the server gave. Django adds the secret of the CSRF cookie, and would trust it.
    added = ("CSRF_COOKIE", _PARTY)
    given = {k: v for k, v in request.META.items() if isinstance(v, str) and k not in added}
    answer = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    with tempfile.TemporaryDirectory() as name:
        folder, body = Path(name), request.META["wsgi.input"]
        with (folder / "request").open("wb") as copy:
            body.seek(0)
            shutil.copyfileobj(body, copy)
        head = isolation.run_isolated(_answer, (given, settings.ALLOWED_HOSTS, folder), check)
        with (folder / "response").open("rb") as written:
            shutil.copyfileobj(written, answer)
    answer.seek(0)
    response = StreamingHttpResponse(_Pieces(answer), status=head.status)
    del response["Content-Type"]
    for header, value in head.headers:
        if header == "Set-Cookie":
            response.cookies.load(value)
        else:
            response[header] = value
    return response


class _Pieces:
    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.close = file, file.close

    def __iter__(self) -> Iterator[bytes]:
        return iter(lambda: self._file.read(limits.MEGABYTE), b"")


def _answer(given: dict[str, str], hosts: list[str], folder: Path) -> _Head:
    """In the child."""
    from likelypath.wsgi import application

    settings.ALLOWED_HOSTS = hosts
    heads = []

    def start(status: str, headers: list[tuple[str, str]], *error: Any) -> Any:
        heads.append(_Head(int(status[:3]), headers))

    with (folder / "request").open("rb") as body, (folder / "response").open("wb") as written:
        response = application({**given, "wsgi.input": body}, start)
        written.writelines(response)
        response.close()
    connection.close()
    return heads[0]
