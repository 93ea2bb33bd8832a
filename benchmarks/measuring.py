"""Timing whole processes side by side."""

import os
import platform
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LIKELYPATH = (sys.executable, str(ROOT / "manage.py"))

Command = Sequence[object]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    output: str
    status: int


def measure(command: Command, limit: float = 3600) -> Cost:
    """The wall time and peak memory of one run, which is ended after ``limit`` seconds."""
    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL
        )
        timer = threading.Timer(limit, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        return Cost(seconds, usage.ru_maxrss * 1024 / 1e6, output.read(), process.returncode)


def side_by_side(commands: dict[str, Command], runs: int = 5) -> dict[str, Cost]:
    """Each command's median, from taking turns so that all meet the same conditions."""
    rounds = [{name: measure(command) for name, command in commands.items()} for _ in range(runs)]
    if failed := {name for costs in rounds for name, cost in costs.items() if cost.status}:
        raise SystemExit(f"These failed: {failed}")
    return {
        name: Cost(
            statistics.median(costs[name].seconds for costs in rounds),
            max(costs[name].megabytes for costs in rounds),
            rounds[0][name].output,
            0,
        )
        for name in commands
    }


def print_machine() -> None:
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")


def print_row(*cells: object) -> None:
    shown = (f"{cell:.2f}" if isinstance(cell, float) else cell for cell in cells)
    print("|", " | ".join(map(str, shown)), "|", flush=True)
