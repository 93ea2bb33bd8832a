"""A real server under load, on each database. --saves and --flood each run only that part."""

import http.client
import os
import random
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlencode

import django
from measuring import ROOT, print_machine, print_row

sys.path.insert(0, str(ROOT))
os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

import flooding  # noqa: E402
from aiosmtpd.controller import Controller  # noqa: E402

from tests.mailbox import Mailbox  # noqa: E402
from tests.processes.users import Expert, Site  # noqa: E402
from tests.servers import Installation  # noqa: E402
from tests.support import EXAMPLES, at_once, free_port, wait_for  # noqa: E402

EXPERTS, WRITERS, ROUNDS, SAVES = 200, 8, 15, 60
PAGES = ("/", *(f"/studies/1/{page}" for page in ("", "panel/", "responses/", "rates/")))
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
PANEL = (EXAMPLES / "lng" / "simulated-responses.csv").read_text("utf-8").splitlines()


def compare_saves(site: Site) -> tuple[float, float]:
    """Requests a second of a save and of the bare view, taking turns. Each writer has one row."""
    experts = [Expert(site) for _ in range(WRITERS)]

    def write(index: int, bare: bool) -> None:
        expert, connection = experts[index], http.client.HTTPConnection("127.0.0.1", site.port)
        path = f"/bare/{index + 1}/" if bare else f"/r/{expert.token}/save/"
        for _ in range(SAVES):
            expert.sequence += 1
            order = {"edition": expert.edition, "writer": "phone", "sequence": expert.sequence}
            answer = {"base": 0, f"q{expert.sequence % 41}": expert.sequence % 7 + 1}
            connection.request("POST", path, urlencode(order | answer), FORM)
            reply = connection.getresponse()
            assert (reply.read(), reply.status)[1] == 200

    def rate(bare: bool) -> float:
        started = time.perf_counter()
        with ThreadPoolExecutor(WRITERS) as pool:
            list(pool.map(write, range(WRITERS), [bare] * WRITERS))
        return WRITERS * SAVES / (time.perf_counter() - started)

    rounds = [(rate(False), rate(True)) for _ in range(ROUNDS)]
    return tuple(map(statistics.median, zip(*rounds, strict=True)))


def add_responses(site: Site, first: int, last: int) -> None:
    """Simulated rows with shuffled answers, on the backgrounds of the LNG example."""
    generator, rows = random.Random(first), [PANEL[0]]
    for number in range(first, last):
        background = generator.choice(PANEL[1:]).split(",")[1:4]
        rows.append(",".join([f"S{number}", *background, *generator.choices("1234567", k=41)]))
    files = {"file": ("panel.csv", "\n".join(rows).encode())}
    site.api("studies/1/responses", "POST", files=files, data={"simulated": "true"})
    site.settle(600)


def time_pages(site: Site) -> dict[str, float]:
    def once(page: str) -> float:
        started = time.perf_counter()
        assert site.owner.get(site.url + page).status_code == 200
        return time.perf_counter() - started

    rounds = [[once(page) for page in PAGES] for _ in range(15)]
    return dict(zip(PAGES, map(statistics.median, zip(*rounds, strict=True)), strict=True))


def crowd(site: Site) -> tuple[int, int, int]:
    """How many answers were sent, how many stand as sent, and how many analyses overlapped."""
    gates = ["id,kind,inputs,probability", "T,or," + " ".join(f"G{n}" for n in range(40)) + ","]
    gates += [f"G{n},and,BE{n + 1} BE{n + 2}," for n in range(40)]
    gates += [f"BE{n + 1},basic,," for n in range(41)]
    site.api("studies/1/model", "POST", files={"file": ("tree.csv", "\n".join(gates))})
    site.settle()

    def take_part() -> Expert:
        expert = Expert(site)
        assert expert.answer() is None
        expert.submit()
        return expert

    analyses = 0
    with ThreadPoolExecutor() as pool:
        answering = pool.submit(at_once, *[take_part] * EXPERTS)
        while not answering.done():
            job = site.api("studies/1/analyses", "POST", json={"kind": "advice"})
            analyses += 1
            while site.api(f"studies/1/jobs/{job['id']}")["state"] in ("queued", "running"):
                time.sleep(0.5)
    site.settle(600)
    experts, stored = answering.result(), site.stored()
    assert sorted(stored["submitted"]) == sorted(expert.token for expert in experts)
    wait_for(lambda: site.api("studies/1/rate-sets/latest")["experts"] == 10_000 + EXPERTS)
    whole = sum(len(e.answers.items() & stored["answers"][e.token].items()) for e in experts)
    return sum(len(expert.answers) for expert in experts), whole, analyses


def run(database: str, installation: Installation) -> None:
    installation.environment["DJANGO_SETTINGS_MODULE"] = "benchmarks.load_settings"
    if database == "postgresql":
        installation.use_postgres()
        installation.start_redis()
    site = Site(installation)
    mailbox = Controller(Mailbox(), hostname="127.0.0.1", port=free_port())
    mailbox.start()
    installation.environment["EMAIL_URL"] = f"smtp://127.0.0.1:{mailbox.port}"
    installation.run("trust", "owner")
    site.serve()
    if database == "postgresql":
        installation.start("worker")
    if "--flood" not in sys.argv:
        saves, bare = compare_saves(site)
        print_row(database, "Saves a second, and the bare view's", saves, bare, saves / bare)
    if "--saves" not in sys.argv:
        print_row(database, "The slowest of ten small jobs, in s", flooding.time_starts(site))
        for row in flooding.compare(site):
            print_row(database, *row)
    if len(sys.argv) > 1:
        return
    add_responses(site, 0, 1_000)
    smaller = time_pages(site)
    add_responses(site, 1_000, 10_000)
    for page, seconds in time_pages(site).items():
        what = f"{page} in ms, with 10,000 responses and 1,000"
        print_row(database, what, 1000 * seconds, 1000 * smaller[page], seconds / smaller[page])
    sent, whole, analyses = crowd(site)
    what = f"Answers stored and sent by {EXPERTS} experts, during {analyses} analyses"
    print_row(database, what, whole, sent, whole / sent)
    errors = [process.output for process in installation.processes if "Traceback" in process.output]
    assert not errors, errors


if __name__ == "__main__":
    print_machine()
    for name in ("sqlite", "postgresql"):
        with tempfile.TemporaryDirectory() as scratch:
            made = Installation(Path(scratch))
            try:
                run(name, made)
            finally:
                made.stop()
