import sys

from likelypath.cli import main

if __name__ == "__main__":
    sys.exit(main())
