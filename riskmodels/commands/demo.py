"""``likelypath demo``"""

import argparse
import time
import webbrowser
from collections.abc import Iterable
from threading import Thread

from django.conf import settings
from django.urls import reverse

from likelypath.commands.serve import LOOPBACK, add_port_argument, open_server, serve_until_stopped
from likelypath.models import Job, Study
from likelypath.services.accounts import demo_account
from likelypath.services.workers import start_workers
from riskmodels.services.examples import load_examples

_LONGEST_WAIT = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_port_argument(parser)
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(options: argparse.Namespace) -> None:
    server, address = open_server(LOOPBACK, options.port)
    user, password = demo_account()
    studies = load_examples(user)
    start_workers()
    _wait_for_jobs(studies.values())
    token = studies["lng"].questionnaire.open_token
    link = address + reverse("expert", args=[token]) if token else "(you revoked the open link)"
    print(
        "Likelypath is serving the examples.\n\n"
        f"  Address:      {address}/\n"
        f"  Username:     {user.username}\n"
        f"  Password:     {password or '(the one you chose)'}\n"
        f"  Expert link:  {link}\n\n"
        f"Its data is in {settings.HOME}"
    )
    if not options.no_browser:
        Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    serve_until_stopped(server)


def _wait_for_jobs(studies: Iterable[Study]) -> None:
    active = Job.objects.filter(study__in=list(studies), state__in=Job.ACTIVE)
    deadline = time.monotonic() + _LONGEST_WAIT
    while active.exists() and time.monotonic() < deadline:
        time.sleep(0.2)
