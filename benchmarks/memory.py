"""The web process's peak memory, while it takes and shows the largest inputs that are permitted."""

import os
import re
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import django
import numpy as np
from measuring import LIKELYPATH, ROOT, measure, print_machine, print_row

sys.path.insert(0, str(ROOT))
os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

from flooding import ACTIVE, Study, prepare  # noqa: E402

from tests.processes.users import Site  # noqa: E402
from tests.servers import Installation  # noqa: E402


def panel(experts: int, events: int) -> bytes:
    """Simulated."""
    cells = np.full((experts, 2 * events), ord(","), dtype=np.uint8)
    cells[:, 1::2] = np.random.default_rng(0).integers(ord("1"), ord("8"), (experts, events))
    header = "expert" + "".join(f",X{n}" for n in range(events))
    return b"\n".join(
        [header.encode(), *(b"%d" % n + row.tobytes() for n, row in enumerate(cells))]
    )


def network(nodes: int) -> bytes:
    """Five edges from each node, in layers of 50,000."""
    edges = (
        f"{n},{(n // 50_000 + 1) * 50_000 + (7 * n + step) % 50_000},.{step}\n"
        for n in range(nodes - 50_000)
        for step in range(1, 6)
    )
    return ("source,target,probability\n" + "".join(edges)).encode()


def settle(study: Study) -> str:
    """Gives the errors of its jobs."""
    while any(job["state"] in ACTIVE for job in study.jobs()):
        time.sleep(1)
    return " ".join(job["error"] for job in study.jobs() if job["error"])


def visit(study: Study, *pages: str) -> str:
    url = f"{study.site.url}/studies/{study.id}/"
    return " ".join(str(study.site.owner.get(url + page).status_code) for page in pages)


def main(installation: Installation) -> None:
    # First, because a child starts with the peak of the process that it was forked from.
    table = installation.folder / "wide.csv"
    table.write_bytes(panel(50, 2_000))
    cost = measure([*LIKELYPATH, "rates", table, "--resamples", 100_000])
    print_row(
        "`likelypath rates`: 2,000 questions, 100,000 resamples", round(cost.megabytes), cost.status
    )

    installation.environment["LIKELYPATH_MAX_ANALYSIS_SECONDS"] = "180"
    site = Site(installation)
    status = Path(f"/proc/{site.serve().process.pid}/status")

    def report(what: str, outcome: str) -> None:
        peak = re.search(r"VmHWM:\s+(\d+)", status.read_text())
        assert peak
        print_row(what, round(int(peak[1]) * 1.024 / 1000), outcome)

    wide, _ = prepare(site, "Wide", 2_000)
    report("At the start", "")
    wide.post("responses", files={"file": ("a.csv", panel(50, 2_000))}, data={"simulated": "true"})
    settle(wide)
    wide.post("analyses", json={"kind": "advice", "resamples": 100_000})
    report("2,000 questions, 100,000 resamples", settle(wide) + visit(wide, "rates/", "advice/"))

    many, _ = prepare(site, "Many", 200)
    files = {"file": ("a.csv", panel(100_000, 200))}
    many.post("responses", files=files, data={"simulated": "true"})
    errors = settle(many)
    many.submit("archive/", status=200)
    pages = ("", "panel/", "responses/", "rates/", "rates/1/events/1/", "datasets/publish/1/")
    report("100,000 experts by 200 events, and their archive", errors + visit(many, *pages))

    large = Study(site, "Network")
    large.post("model", files={"file": ("edges.csv", network(1_000_000))})
    settle(large)
    large.post("analyses", json={"kind": "paths", "target": "999999"})
    pages = ("", "model/", "paths/", "paths/new/", "model/download.csv")
    report("A million nodes, 4.75 million edges", settle(large) + visit(large, *pages))

    junk, files = Study(site, "Junk"), {key: ("a.zip", bytes(10**8)) for key in ("file", "nodes")}
    with ThreadPoolExecutor(4) as pool:
        replies = list(pool.map(lambda _: junk.post("model", files=files).status_code, range(4)))
    report("Four uploads of 200 MB at once", " ".join(map(str, replies)))


if __name__ == "__main__":
    print_machine()
    with tempfile.TemporaryDirectory() as scratch:
        made = Installation(Path(scratch))
        try:
            if "--postgresql" in sys.argv:
                made.use_postgres()
            main(made)
        finally:
            made.stop()
