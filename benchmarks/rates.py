"""Rates from a simulated panel, against a process that only reads the file with pandas."""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from measuring import LIKELYPATH, ROOT, measure, print_machine, print_row, side_by_side

EVENTS = [f"X{number}" for number in range(200)]
LEVELS = (
    ["SM", "JM", "E", "T", "W"],
    ["30+", "20-29", "10-19", "6-9", "0-5"],
    ["PhD", "Masters", "Bachelors", "Vocational", "High school"],
)


def write_panel(path: Path, experts: int) -> None:
    generator = np.random.default_rng(0)
    terms = np.array(["NR", *"1234567"])
    with path.open("w") as file:
        print("expert,position,service,education", *EVENTS, sep=",", file=file)
        for expert in range(experts):
            background = (levels[generator.integers(5)] for levels in LEVELS)
            answers = terms[generator.integers(8, size=len(EVENTS))]
            print(",".join([f"E{expert + 1}", *background, *answers.tolist()]), file=file)


def time_job(path: str, method: str) -> None:
    """In a process of its own: import the panel, then print the job's median time."""
    sys.path.insert(0, str(ROOT))
    import django

    django.setup()
    from django.contrib.auth.models import User
    from django.core.management import call_command

    from elicitation.services.settings import change_settings
    from likelypath.services.studies import create_study
    from likelypath.tables.source import Source
    from surveys.methods.panel import Prompt
    from surveys.services.imports import import_responses
    from surveys.services.questions import add_questions
    from tests.support import run_jobs

    call_command("migrate", verbosity=0)
    study = create_study(User.objects.create_user(f"{method}-{path}"[-100:]), "Benchmark")
    add_questions(study.questionnaire, None, [Prompt(event, event, "All") for event in EVENTS])
    import_responses(study.questionnaire, Source.open(path), simulated=True)
    seconds = []
    for seed in range(1, 4):
        change_settings(study, None, method=method, seed=seed)
        started = time.perf_counter()
        run_jobs()
        seconds.append(time.perf_counter() - started)
    assert study.rate_sets.count() == len(seconds)
    print(statistics.median(seconds))


def main(folder: str) -> None:
    os.environ.update(LIKELYPATH_HOME=folder, DJANGO_SETTINGS_MODULE="likelypath.settings")
    print_machine()
    print("| Experts | What | Seconds | × pandas | × 10,000 experts | Peak MB |")
    print("| --- | --- | --- | --- | --- | --- |")
    smaller: dict[str, float] = {}
    for experts in (10_000, 100_000):
        path = Path(folder, f"{experts}.csv")
        write_panel(path, experts)
        commands = {
            "pandas": [sys.executable, "-c", f"import pandas; pandas.read_csv({str(path)!r})"]
        }
        for method in ("pool", "sam"):
            commands[method] = [
                *LIKELYPATH,
                "rates",
                str(path),
                "--method",
                method,
                "--format",
                "csv",
            ]
        costs = {name: (c.seconds, c.megabytes) for name, c in side_by_side(dict(commands)).items()}
        for method in ("pool", "sam"):
            job = measure([sys.executable, __file__, path, method])
            costs[f"job, {method}"] = float(job.output), job.megabytes
        for name, (seconds, megabytes) in costs.items():
            ratios = seconds / costs["pandas"][0], seconds / smaller.setdefault(name, seconds)
            print_row(f"{experts:,}", name, seconds, *ratios, round(megabytes))


if __name__ == "__main__":
    if sys.argv[1:]:
        time_job(*sys.argv[1:])
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(scratch)
