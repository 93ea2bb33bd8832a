"""Running work in a child process, where it can be stopped.

A thread cannot be stopped, and Celery's time limits do nothing in a thread pool. A child can be
ended at any moment, gives all its memory back, and cannot take the server down with it. Starting
one takes a second or two, so a child that stayed small is used again, and a spare is kept ready.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from typing import IO, Any, TypeVar

import psutil

from likelypath import limits
from likelypath.errors import InputError

T = TypeVar("T")

_CHECK_EVERY = 0.1
# What a child gets to start in, and to end by itself in once its work is no longer wanted.
_START_SECONDS = 120
_GRACE_SECONDS = 1
_MOST_MEGABYTES_KEPT = 250
_IDLE_SECONDS = 60


class ChildStopped(Exception):
    """The child process ended without an answer. The system may have run out of memory."""


class _Child:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )
        self._replies: queue.Queue[tuple[str, Any]] = queue.Queue()
        self._is_working = False
        self.started_at = self.idle_since = time.monotonic()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe, contextlib.suppress(Exception):
            while True:
                self._replies.put(pickle.load(pipe))
        self._replies.put(("error", ChildStopped()))

    def call(
        self, function: Callable[..., T], arguments: Sequence[object], check: Callable[[], None]
    ) -> T:
        assert self._process.stdin
        self._is_working = True
        with contextlib.suppress(OSError):  # Then the listener says that it has stopped.
            _send(self._process.stdin, (function, arguments))
        deadline, before = time.monotonic() + _START_SECONDS, None
        while True:
            with contextlib.suppress(queue.Empty):
                kind, content = self._replies.get(timeout=_CHECK_EVERY)
                if kind == "started":
                    deadline, before = time.monotonic() + limits.ANALYSIS_SECONDS.value, content
                    continue
                self._is_working = isinstance(content, ChildStopped)
                if kind == "error":
                    raise content
                return content
            try:
                check()
            except Exception:
                self._let_it_end()
                raise
            if time.monotonic() > deadline:
                raise ChildStopped if before is None else limits.ANALYSIS_SECONDS.exceeded()
            if before is not None:
                limits.ANALYSIS_MB.check(self._megabytes() - before)

    def _let_it_end(self) -> None:
        """It may be in the middle of something that is better finished, such as one mail."""
        with contextlib.suppress(queue.Empty):
            kind, _ = self._replies.get(timeout=_GRACE_SECONDS)
            self._is_working = kind != "result"

    @property
    def is_reusable(self) -> bool:
        if self._is_working or self._process.poll() is not None:
            return False
        return self._megabytes() < _MOST_MEGABYTES_KEPT

    def _family(self) -> list[psutil.Process]:
        """On Windows a virtual environment's python is a launcher, whose child does the work."""
        if self._process.poll() is not None:
            return []
        try:
            process = psutil.Process(self._process.pid)
            if sys.platform == "win32":
                return [process, *process.children()]
            return [process]
        except psutil.Error:
            return []

    def _megabytes(self) -> float:
        return sum(map(_megabytes, self._family()))

    def end(self) -> None:
        for process in self._family():
            with contextlib.suppress(psutil.Error):
                process.kill()
        self._process.wait()
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.close()


# In the order in which they fell idle.
_idle: list[_Child] = []
_idle_lock = threading.Lock()


def run_isolated(
    function: Callable[..., T],
    arguments: Sequence[object],
    check: Callable[[], None],
    leave_spare: bool = False,
) -> T:
    """Call ``function(*arguments)`` under the limits on time and memory, with Django set up.

    ``check`` is called often, and raises to stop it. ``leave_spare`` is for whoever has work under
    way already: they wait for a child to start, so that others need not.
    """
    child = _take_child(leave_spare)
    try:
        keep_one_spare()
        return child.call(function, arguments, check)
    finally:
        if child.is_reusable:
            child.idle_since = time.monotonic()
            with _idle_lock:
                _idle.append(child)
        else:
            child.end()


def _take_child(leave_spare: bool) -> _Child:
    """The oldest is the likeliest to be ready."""
    with _idle_lock:
        while len(_idle) > leave_spare:
            child = sorted(_idle, key=lambda idle: idle.started_at)[leave_spare]
            _idle.remove(child)
            if child.is_reusable:
                return child
            child.end()
    return _Child()


def keep_one_spare() -> None:
    """Start a child if none is idle, and end further ones that have long been idle."""
    with _idle_lock:
        if not _idle:
            _idle.append(_Child())
        while len(_idle) > 1 and time.monotonic() - _idle[0].idle_since > _IDLE_SECONDS:
            _idle.pop(0).end()


def end_idle_children() -> None:
    with _idle_lock:
        while _idle:
            _idle.pop().end()


def _megabytes(process: psutil.Process) -> float:
    try:
        return process.memory_info().rss / limits.MEGABYTE
    except psutil.Error:
        return 0


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _serve_calls() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent.
    # Whatever a library prints must not get into the pipe.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    threading.Thread(target=_exit_with, args=(int(sys.argv[1]),), daemon=True).start()

    import django
    from django.utils.module_loading import autodiscover_modules

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "likelypath.settings")
    django.setup()
    autodiscover_modules("tasks")
    while True:
        function, arguments = pickle.load(sys.stdin.buffer)
        _send(pipe, ("started", _megabytes(psutil.Process())))
        _send(pipe, _outcome(function, arguments))


def _outcome(function: Callable[..., object], arguments: Sequence[object]) -> tuple[str, object]:
    try:
        return "result", function(*arguments)
    except InputError as error:
        return "error", error
    except MemoryError:
        return "error", limits.ANALYSIS_MB.exceeded()
    except Exception:
        return "error", RuntimeError(traceback.format_exc())


def _exit_with(parent_id: int) -> None:
    """The parent gives its id, because it may have gone before this process could ask for it."""
    with contextlib.suppress(psutil.Error):
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)


if __name__ == "__main__":
    with contextlib.suppress(EOFError, BrokenPipeError):
        _serve_calls()
