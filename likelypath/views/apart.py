"""Answering a costly request in a child process, under the limits on a job.

A view calls ``set_apart`` before it changes anything. The whole request is then given to a child,
and its answer comes back through a file. So the web process stays small, and goes on saving
experts' answers.
"""

import shutil
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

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

_at_work = threading.BoundedSemaphore(2)
# Those that wait hold a thread of the server, so most of its threads are kept for others.
_admitted = threading.BoundedSemaphore(8)


class _SetApart(Exception):
    pass


class _Abandoned(Exception):
    pass


def set_apart(request: HttpRequest) -> None:
    if _HAS_LEFT in request.META:
        raise _SetApart


def set_apart_if_large(request: HttpRequest, study: Study) -> None:
    if _HAS_LEFT in request.META and sizes.is_large(study):
        raise _SetApart


class ServeApart:
    """The outermost middleware, because the child's answer has been through all the others."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self._get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        response = self._get_response(request)
        return _ask_a_child(request) if request.META.get("likelypath.apart") else response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, _SetApart):
            return None
        request.META["likelypath.apart"] = True
        return HttpResponse()


def _ask_a_child(request: HttpRequest) -> HttpResponseBase:
    if not _admitted.acquire(blocking=False):
        remedy = "Nothing was changed. Try again in a moment."
        response = trouble(request.path, 503, "The site is busy with large studies.", remedy)
        response["Retry-After"] = 10
        return response
    try:
        with _at_work:
            return _relay(request)
    except InputError as error:
        return trouble(request.path, 503, "This page is too much work.", str(error))
    except (isolation.ChildStopped, _Abandoned):
        return trouble(request.path, 503, "The page's process stopped early.")
    finally:
        _admitted.release()


class _Head(NamedTuple):
    status: int
    headers: list[tuple[str, str]]


def _relay(request: HttpRequest) -> HttpResponseBase:
    def check() -> None:
        """A change is carried through, as it would be in the web process."""
        if request.method != "POST" and request.META[_HAS_LEFT]():
            raise _Abandoned

    check()
    # What the server gave. Django adds the secret of the CSRF cookie, and would trust it.
    given = {k: v for k, v in request.META.items() if isinstance(v, str) and k != "CSRF_COOKIE"}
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
    def __init__(self, file: Any) -> None:
        self._file, self.close = file, file.close

    def __iter__(self) -> Any:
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
