"""Computations for a child process, which cannot import modules that need Django."""

import os
import time


def sleep(seconds, report):
    report(0.5, str(os.getpid()))
    time.sleep(seconds)


def hoard(megabytes, report):
    held = b"x" * (megabytes * 1_000_000)
    time.sleep(60)
    return len(held)
