"""Running a long computation in a child process, where it can be stopped.

A thread cannot be stopped, and Celery's time limits do nothing in a thread pool. A child can be
ended at any moment, gives all its memory back, and cannot take the server down with it.
"""

import contextlib
import os
import pickle
import queue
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


def run_isolated(
    function: Callable[..., T],
    arguments: Sequence[object],
    report: Callable[[float, str], None],
    check: Callable[[], None],
) -> T:
    """Call ``function(*arguments, report)``. ``check`` is called often, and raises to stop it."""
    deadline = time.monotonic() + limits.ANALYSIS_SECONDS.value
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
    )
    messages: queue.Queue[tuple[str, Any]] = queue.Queue()
    talker = threading.Thread(target=_talk, args=(child, (function, arguments), messages))
    talker.daemon = True
    talker.start()
    try:
        while True:
            with contextlib.suppress(queue.Empty):
                kind, content = messages.get(timeout=_CHECK_EVERY)
                if kind == "result":
                    return content
                if kind == "error":
                    raise content
                report(*content)
            check()
            if time.monotonic() > deadline:
                raise limits.ANALYSIS_SECONDS.exceeded()
            limits.ANALYSIS_MB.check(sum(map(_megabytes, _family(child))))
    finally:
        for process in _family(child):
            with contextlib.suppress(psutil.Error):
                process.kill()
        child.wait()
        talker.join()
        for pipe in (child.stdin, child.stdout):
            with contextlib.suppress(OSError):
                assert pipe is not None
                pipe.close()


def _family(child: subprocess.Popen[bytes]) -> list[psutil.Process]:
    """On Windows a virtual environment's python is a launcher, whose child does the work."""
    try:
        process = psutil.Process(child.pid)
        if sys.platform == "win32":
            return [process, *process.children()]
        return [process]
    except psutil.Error:
        return []


def _megabytes(process: psutil.Process) -> float:
    try:
        return process.memory_info().rss / limits.MEGABYTE
    except psutil.Error:
        return 0


def _talk(child: subprocess.Popen[bytes], call: object, messages: queue.Queue[Any]) -> None:
    assert child.stdin and child.stdout
    try:
        _send(child.stdin, call)
        while True:
            messages.put(pickle.load(child.stdout))
    except (EOFError, OSError, pickle.UnpicklingError):
        stopped = "The computation's process stopped early, perhaps for lack of memory. Try again."
        messages.put(("error", InputError(stopped)))
    except Exception as error:
        messages.put(("error", error))


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _serve_call() -> None:
    # Whatever a library prints must not get into the pipe.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    function, arguments = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with, args=(psutil.Process().parent(),), daemon=True).start()
    try:
        result = function(*arguments, lambda *progress: _send(pipe, ("progress", progress)))
        _send(pipe, ("result", result))
    except InputError as error:
        _send(pipe, ("error", error))
    except MemoryError:
        _send(pipe, ("error", limits.ANALYSIS_MB.exceeded()))
    except Exception:
        _send(pipe, ("error", RuntimeError(traceback.format_exc())))


def _exit_with(parent: psutil.Process) -> None:
    while parent.is_running() and os.getppid() == parent.pid:
        time.sleep(0.5)
    os._exit(1)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        _serve_call()
