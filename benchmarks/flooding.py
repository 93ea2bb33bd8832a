"""A small study's jobs, on an idle site and while another study floods every queue."""

import itertools
import random
import statistics
import threading
import time
from collections import Counter
from collections.abc import Iterator

import requests

from tests.processes.users import Site

ROUNDS, EVENTS, FLOODING_EXPERTS, INVITEES = 7, 200, 2_000, 3_000
ACTIVE = ("queued", "running")
STEPS = ("import", "rates", "analysis")


class Study:
    def __init__(self, site: Site, title: str) -> None:
        self.site, self.id = site, site.api("studies", "POST", json={"title": title})["id"]

    def post(self, route: str, **options: object) -> requests.Response:
        return self.site.owner.post(f"{self.site.url}/api/v1/studies/{self.id}/{route}", **options)

    def submit(self, page: str, status: int = 302, **fields: str) -> None:
        url = f"{self.site.url}/studies/{self.id}/"
        self.site.owner.get(f"{url}describe/")
        fields["csrfmiddlewaretoken"] = self.site.owner.cookies["csrftoken"]
        assert self.site.owner.post(url + page, fields, allow_redirects=False).status_code == status

    def jobs(self) -> list[dict]:
        return self.site.api(f"studies/{self.id}/jobs?limit=1000")["items"]

    def wait(self, job: dict) -> None:
        while job["state"] in ACTIVE:
            time.sleep(0.05)
            job = self.site.api(f"studies/{self.id}/jobs/{job['id']}")
        assert job["state"] == "done", job

    def run(self, route: str, **options: object) -> None:
        self.wait(self.post(route, **options).json())


def panel(codes: list[str], experts: int, seed: int) -> dict[str, tuple[str, str]]:
    """Simulated answers, to upload."""
    choose = random.Random(seed).choices
    rows = (f"S{seed}-{n},{','.join(choose('1234567', k=len(codes)))}" for n in range(experts))
    return {"file": ("panel.csv", "\n".join([f"expert,{','.join(codes)}", *rows]))}


def prepare(site: Site, title: str, events: int) -> tuple[Study, list[str]]:
    study, codes = Study(site, title), [f"X{n}" for n in range(events)]
    questions = "code,label\n" + "".join(f"{code},Event {code}\n" for code in codes)
    study.run("questions", files={"file": ("questions.csv", questions)})
    tree = ["id,kind,inputs", "T,or," + " ".join(f"G{n}" for n in range(events - 1))]
    tree += [f"G{n},and,X{n} X{n + 1}" for n in range(events - 1)]
    tree += [f"{code},basic," for code in codes]
    study.run("model", files={"file": ("tree.csv", "\n".join(tree))})
    return study, codes


def time_small_study(study: Study, codes: list[str], seed: int) -> list[float]:
    """Seconds from asking to having: an import, the rates that follow it, and an analysis."""
    marks = [time.perf_counter()]
    study.run("responses", files=panel(codes, 10, seed), data={"simulated": "true"})
    marks.append(time.perf_counter())
    study.wait(study.jobs()[-1])
    marks.append(time.perf_counter())
    study.run("analyses", json={"kind": "advice"})
    marks.append(time.perf_counter())
    return [end - start for start, end in itertools.pairwise(marks)]


def flood(study: Study, codes: list[str], stop: threading.Event) -> None:
    """Keep imports, analyses and mail waiting, up to the study's cap."""
    for seed in itertools.count(1_000):
        active = Counter(job["title"] for job in study.jobs() if job["state"] in ACTIVE)
        if active["Send mail"] == 0:
            study.submit("panel/mail/", audience="reminder" if seed > 1_000 else "invitation")
        if active["Import responses"] < 8:
            files = panel(codes, FLOODING_EXPERTS, seed)
            study.post("responses", files=files, data={"simulated": "true"})
        if sum(active.values()) - active["Import responses"] < 14:
            study.post("analyses", json={"kind": "advice", "seed": seed})
        if stop.wait(0.5 if sum(active.values()) > 16 else 0):
            return


def time_starts(site: Site) -> float:
    """The longest that any of ten small jobs took from being asked for to being done."""
    study, seconds = Study(site, "Starts"), []
    for number in range(11):
        started = time.perf_counter()
        study.run("questions", files={"file": ("questions.csv", f"code,label\nX{number},Event")})
        seconds.append(time.perf_counter() - started)
    return max(seconds[1:])


def compare(site: Site) -> Iterator[tuple[str, float, float, float]]:
    small, small_codes = prepare(site, "Small", 20)
    large, codes = prepare(site, "Flood", EVENTS)
    large.submit("panel/", invitees="\n".join(f"e{n}@example.org" for n in range(INVITEES)))
    large.wait(large.jobs()[-1])
    large.submit("panel/state/", state="open", unit="per operation")
    large.run("responses", files=panel(codes, FLOODING_EXPERTS, 0), data={"simulated": "true"})
    large.wait(large.jobs()[-1])
    alone = []
    for route, options in (
        ("responses", {"files": panel(codes, FLOODING_EXPERTS, 1), "data": {"simulated": "true"}}),
        ("analyses", {"json": {"kind": "advice"}}),
    ):
        started = time.perf_counter()
        large.run(route, **options)
        alone.append(time.perf_counter() - started)
        large.wait(large.jobs()[-1])
    idle = [time_small_study(small, small_codes, seed) for seed in range(ROUNDS)]

    stop = threading.Event()
    flooder = threading.Thread(target=flood, args=(large, codes, stop))
    flooder.start()
    time.sleep(10)
    busy = []
    for seed in range(ROUNDS, 2 * ROUNDS):
        active = {job["title"] for job in large.jobs() if job["state"] in ACTIVE}
        assert len(active) >= 3, f"The flood has ebbed to {active}."
        busy.append(time_small_study(small, small_codes, seed))
    stop.set()
    flooder.join()
    for job in reversed(large.jobs()):
        if job["state"] in ACTIVE:
            large.post(f"jobs/{job['id']}/cancel")

    # The one running job that a step may wait for, at the time that it takes on an idle site.
    for index, (step, job) in enumerate(zip(STEPS, (alone[0], *alone), strict=True)):
        quiet = statistics.median(times[index] for times in idle)
        flooded = [times[index] for times in busy]
        for which, seconds in (("median", statistics.median(flooded)), ("worst", max(flooded))):
            what = f"Small study's {step} in a flood, {which} s, and 3 × {quiet:.2f} + {job:.2f}"
            yield what, seconds, 3 * quiet + job, seconds / (3 * quiet + job)
