"""Real processes on loopback, each with a log that a test can wait on."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support import ROOT, free_port, require, wait_for


class Process:
    def __init__(self, command, log, environment=None, **options):
        self.log = log
        with log.open("wb") as output:
            self.process = subprocess.Popen(
                [str(part) for part in command],
                stdout=output,
                stderr=output,
                env=environment,
                **{"cwd": log.parent} | options,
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

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        try:
            self.process.wait(10)
        except subprocess.TimeoutExpired:
            self.kill()


class Postgres:
    """A cluster of its own. PostgreSQL will not run as root, so root runs it as ``postgres``."""

    def __init__(self, installation):
        debian = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
        initdb = require(shutil.which("initdb") or debian, "PostgreSQL's initdb is not on PATH.")
        self.programs, self.installation = Path(initdb).resolve().parent, installation
        self.folder, self.port = tempfile.mkdtemp(prefix="likelypath-postgres-"), free_port()
        self.options = {"cwd": self.folder, "user": "postgres" if os.geteuid() == 0 else None}
        if self.options["user"]:
            shutil.chown(self.folder, "postgres")
        make = [initdb, "-D", self.folder, "-U", "postgres", "-A", "trust", "-E", "UTF8", "-N"]
        subprocess.run([*make, "--locale=C"], check=True, capture_output=True, **self.options)
        self.url = f"postgres://postgres@127.0.0.1:{self.port}/postgres"
        self.start()

    def start(self):
        command = [self.programs / "postgres", "-D", self.folder, "-k", self.folder]
        self.server = self.installation.launch(
            *command, "-h", "127.0.0.1", "-p", self.port, **self.options
        )
        self.server.expect("ready to accept connections")

    def crash(self):
        """With no checkpoint, so the next start recovers from the write-ahead log."""
        self.server.stop(signal.SIGQUIT)


class Installation:
    """A data folder, and the processes started on it."""

    def __init__(self, folder):
        self.folder = folder
        self.command = [sys.executable, ROOT / "manage.py"]
        self.environment = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("DJANGO_", "DATABASE_", "PG", "PYTHONDONTWRITEBYTECODE"))
        } | {"LIKELYPATH_HOME": str(folder / "home")}
        self.processes, self.postgres, self.redis_port = [], None, free_port()

    def launch(self, *command, **options):
        log = self.folder / f"{len(self.processes)}.log"
        self.processes.append(Process(command, log, self.environment, **options))
        return self.processes[-1]

    def start(self, *arguments):
        process = self.launch(*self.command, *arguments)
        process.expect(r"Ctrl\+C")
        return process

    def run(self, *arguments):
        command = [str(part) for part in (*self.command, *arguments)]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True)

    def call(self, function, *arguments):
        """The result of ``module:function`` on this installation's data, as JSON carries it."""
        module, name = function.split(":")
        code = f"import json, {module} as m; print(json.dumps(m.{name}(*{arguments!r})))"
        done = self.run("shell", "--no-imports", "--command", code)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def use_postgres(self):
        self.postgres = self.postgres or Postgres(self)
        self.environment["DATABASE_URL"] = self.postgres.url

    def start_redis(self):
        program = require(shutil.which("redis-server"), "redis-server is not on PATH.")
        redis = self.launch(program, "--bind", "127.0.0.1", "--port", self.redis_port, "--save", "")
        redis.expect("Ready to accept")
        self.environment["REDIS_URL"] = f"redis://127.0.0.1:{self.redis_port}/0"
        return redis

    def stop(self):
        for process in reversed(self.processes):
            if not self.postgres or process is not self.postgres.server:
                process.stop()
        if self.postgres:
            self.postgres.crash()
            shutil.rmtree(self.postgres.folder)
