"""`python -m ira` is the command line."""

import sys

from ira.cli import main

if __name__ == "__main__":
    sys.exit(main())
