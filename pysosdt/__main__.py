"""``python -m pysosdt``."""

import sys

from pysosdt.cli import main

if __name__ == "__main__":
    sys.exit(main())
