"""Production settings, the commands of the Compose file, and backups while serving."""

import re
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
import yaml

from likelypath.environment import known_variables
from likelypath.tables.archives import zip_bytes
from tests.likelypath.test_archives import unpack
from tests.processes.users import Expert, Site, session
from tests.support import ROOT, wait_for

ADDRESS = "https://risk.example.org"


def test_the_deployment_checks_are_clean(installation):
    installation.environment["LIKELYPATH_URL"] = ADDRESS
    done = installation.run("check", "--deploy", "--fail-level", "DEBUG")
    assert "no issues (0 silenced)" in done.stdout, done.stderr


@pytest.mark.own_database
@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [
        ("LIKELYPATH_URL", "http://risk.example.org", "without TLS"),
        ("LIKELYPATH_SECRET_KEY", "secret", "too easy to guess"),
        ("LIKELYPATH_SECRETKEY", "x", "The nearest is LIKELYPATH_SECRET_KEY"),
        ("LIKELYPATH_TIME_ZONE", "Shanghai", "like Asia/Shanghai"),
        ("LIKELYPATH_MAX_FILE_MB", "lots", "LIKELYPATH_MAX_FILE_MB"),
        ("LIKELYPATH_CREATE_STUDIES", "admins", "everyone or trusted"),
        ("DATABASE_URL", "mysql://user:hidden@db/x", "must start with postgres://"),
        ("REDIS_URL", "redis://:hidden@cache:port", "bad host or port"),
    ],
)
def test_a_bad_setting_stops_start_up_with_a_reason(installation, name, value, reason):
    installation.environment[name] = value
    server = installation.launch(*installation.command, "serve", "--port", 0)
    assert server.process.wait(60) == 2
    assert reason in server.output
    assert not re.search("Traceback|hidden", server.output)


@pytest.mark.own_database
def test_the_commands_of_the_compose_file_serve_behind_a_proxy(installation):
    installation.use_postgres()
    installation.start_redis()
    site = Site(installation)
    services = yaml.safe_load((ROOT / "compose.yaml").read_text("utf-8"))["services"]
    ours = {name: service for name, service in services.items() if "build" in service}
    given = {"LIKELYPATH_URL": ADDRESS, "LIKELYPATH_PROXY": "*"}
    assert set(given) | {"DATABASE_URL", "REDIS_URL"} <= set(ours["web"]["environment"])
    installation.environment |= given
    for name, service in ours.items():
        loopback = ("--host", "127.0.0.1", "--port", site.port) if name == "web" else ()
        installation.start(*service["command"], *loopback)

    assert site.health()[1] == {
        "status": "ok",
        "database": "ok",
        "broker": "ok",
        "disk": "ok",
        "oldest_queued_job_seconds": None,
    }
    plain = session().get(f"{site.url}/sign-in/", allow_redirects=False)
    assert plain.headers["Location"] == f"{ADDRESS}/sign-in/"
    site.owner.headers.update({"Host": "risk.example.org", "X-Forwarded-Proto": "https"})
    page = site.owner.get(f"{site.url}/sign-in/", allow_redirects=False)
    assert "Secure" in page.headers["Set-Cookie"]
    assert "max-age" in page.headers["Strict-Transport-Security"]
    model = {"file": ("tree.csv", "id,kind,inputs,probability\nT,or,a,\na,basic,,0.25\n")}
    site.api("studies/1/model", "POST", files=model)
    site.settle()
    site.api("studies/1/analyses", "POST", json={"kind": "paths"})
    site.settle()
    (outcome,) = site.api("studies/1/analyses/1")["result"]["outcomes"]
    assert outcome["paths"][0]["probability"] == 0.25


def test_backup_and_restore_while_serving(installation, tmp_path):
    site, backup = Site(installation), tmp_path / "backup.zip"
    site.serve()
    early = Expert(site)
    early.answer()
    early.submit()
    site.settle()
    busy = Expert(site)
    with ThreadPoolExecutor() as pool:
        backing_up = pool.submit(installation.run, "backup", backup)
        wait_for(lambda: not busy.save({"q0": str(busy.sequence % 7 + 1)}).ok or backing_up.done())
    assert backing_up.result().returncode == 0, backing_up.result().stderr
    assert backup.stat().st_mode & 0o077 == 0
    assert busy.answer() is None
    late = Expert(site)

    damaged = tmp_path / "damaged.zip"
    damaged.write_bytes(backup.read_bytes()[:-100])
    assert "not a whole Likelypath backup" in installation.run("restore", damaged).stderr
    assert late.answer() is None

    done = installation.run("restore", backup)
    assert done.returncode == 0, done.stderr
    answers = site.stored()["answers"]
    assert (set(answers), answers[early.token]) == ({early.token, busy.token}, early.answers)
    assert late.save({"q0": "1"}).status_code == 409
    assert busy.save({"q0": "1"}).ok
    assert Expert(site).answer() is None

    (before,) = (installation.folder / "home").glob("before-restore-*.zip")
    assert zipfile.is_zipfile(before)
    assert installation.run("restore", before).returncode == 0
    assert site.stored()["answers"][late.token] == late.answers


def test_compose_passes_on_every_setting():
    services = yaml.safe_load((ROOT / "compose.yaml").read_text("utf-8"))["services"]
    for service in filter(lambda service: "build" in service, services.values()):
        for name in set(known_variables()) - {"LIKELYPATH_HOME", "LIKELYPATH_PROXY"}:
            assert service["environment"][name].startswith(f"${{{name}:")


@pytest.mark.own_database
def test_a_newer_dump_restores_through_a_host_and_port_given_as_parameters(installation, tmp_path):
    installation.use_postgres()
    postgres, backup = installation.postgres, tmp_path / "backup.zip"
    url = f"postgres:///postgres?host={postgres.folder}&port={postgres.port}&user=postgres"
    installation.environment["DATABASE_URL"] = url
    installation.call("tests.processes.inside:set_up")
    done = installation.run("backup", backup)
    assert done.returncode == 0, done.stderr
    files = unpack(backup.read_bytes())
    newer = b"SET transaction_timeout = 0;\nSET not_invented_yet = 0;\nSET lock_timeout"
    assert b"SET lock_timeout" in files["database"]
    files["database"] = files["database"].replace(b"SET lock_timeout", newer, 1)
    backup.write_bytes(zip_bytes(files))
    done = installation.run("restore", backup)
    assert done.returncode == 0, done.stderr


@pytest.mark.own_database
def test_on_redis_a_worker_needs_one_message_for_any_number_of_waiting_jobs(installation):
    """So a free thread never waits for the broker, which hands on messages every two seconds."""
    installation.environment["DJANGO_SETTINGS_MODULE"] = "tests.processes.rigged.settings"
    redis = installation.start_redis()
    site = Site(installation)
    site.serve()
    installation.start("worker")
    jobs = installation.call("tests.processes.inside:enqueue", "HOLD", 10)
    wait_for(lambda: site.count("running") == 2)
    redis.kill()
    (installation.folder / "home" / "release").touch()
    site.settle()
    assert site.stored()["held"] == jobs
