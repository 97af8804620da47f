"""The files that MATLAB wrote are other people's, so their tests run only where their folder is given."""

import os

collect_ignore = [] if os.environ.get("MATLAB_WRITTEN") else ["test_matlab_written.py"]
