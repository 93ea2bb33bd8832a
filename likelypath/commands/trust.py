"""``likelypath trust``"""

import argparse

from django.db import transaction

from likelypath.services import allowances
from likelypath.services.backups import migrate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", metavar="NAME", nargs="*", help="without one, it only lists them")
    parser.add_argument("--remove", action="store_true", help="make them ordinary accounts again")


def run(options: argparse.Namespace) -> None:
    migrate()
    with transaction.atomic():
        for name in options.names:
            allowances.set_trust(name, not options.remove)
    print(f"Trusted accounts: {', '.join(allowances.trusted_accounts()) or 'none'}")
