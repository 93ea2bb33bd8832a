"""``likelypath worker``"""

import argparse
import time

from django.conf import settings

from likelypath.celery import QUEUES
from likelypath.commands.serve import interrupt_on_termination, leave
from likelypath.errors import InputError
from likelypath.services.backups import migrate
from likelypath.services.workers import start_workers
from likelypath.text import listing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--queue", action="append", choices=list(QUEUES), help="may be repeated (default: all)"
    )


def run(options: argparse.Namespace) -> None:
    if not settings.REDIS_URL:
        raise InputError(
            "REDIS_URL is not set. Without it, `likelypath serve` runs the jobs itself."
        )
    queues = list(dict.fromkeys(options.queue or QUEUES))
    migrate()
    interrupt_on_termination()
    threads = start_workers(queues)
    print(f"Working on {listing(queues)}. Stop with Ctrl+C.")
    try:
        while all(thread.is_alive() for thread in threads):
            time.sleep(1)
    except KeyboardInterrupt:
        leave(0)
    leave(1)
