import sys

from likelypath.cli import main

sys.exit(main())
