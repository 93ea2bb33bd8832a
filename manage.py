#!/usr/bin/env python3
"""The same as the ``likelypath`` command, from a checkout."""

import sys

from likelypath.cli import main

if __name__ == "__main__":
    sys.exit(main())
