"""`python -m eewsim`."""

import sys

from eewsim.cli import main

if __name__ == "__main__":
    sys.exit(main())
