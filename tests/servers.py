"""Real processes on loopback, each with a log that a test can wait on."""

import os
import re
import subprocess
import sys

from tests.support import ROOT, wait_for


class Process:
    def __init__(self, command, log, environment=None):
        self.log = log
        with log.open("wb") as output:
            self.process = subprocess.Popen(
                [str(part) for part in command],
                stdout=output,
                stderr=output,
                env=environment,
                cwd=log.parent,
            )

    @property
    def output(self):
        return self.log.read_text(encoding="utf-8")

    def expect(self, pattern):
        def found():
            match = re.search(pattern, self.output)
            assert match or self.process.poll() is None, self.output
            return match

        return wait_for(found, 120)

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()


class Installation:
    """A data folder, and the processes started on it."""

    def __init__(self, folder):
        self.folder = folder
        self.command = [sys.executable, ROOT / "manage.py"]
        self.environment = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("DJANGO_", "DATABASE_"))
        } | {"LIKELYPATH_HOME": str(folder / "home")}
        self.processes = []

    def launch(self, *command):
        log = self.folder / f"{len(self.processes)}.log"
        self.processes.append(Process(command, log, self.environment))
        return self.processes[-1]

    def start(self, *arguments):
        process = self.launch(*self.command, *arguments)
        process.expect(r"Ctrl\+C")
        return process

    def stop(self):
        for process in reversed(self.processes):
            process.stop()
