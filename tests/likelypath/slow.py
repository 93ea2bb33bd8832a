"""Computations for a child process."""

import time


def sleep(seconds):
    time.sleep(seconds)


def hoard(megabytes):
    held = b"x" * (megabytes * 1_000_000)
    time.sleep(60)
    return len(held)
