"""Run CSDP (Debian's `coinor-csdp`) as a peer, at its defaults."""

import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import pysosdt as ps


def solve_with_csdp(problem: ps.Problem) -> tuple[float, float]:
    """Return CSDP's objective ``c'x`` (NaN if it gives none) and the seconds that it ran."""
    if not shutil.which("csdp"):
        raise SystemExit("this benchmark needs CSDP: apt-get install coinor-csdp libopenblas0-pthread")
    with tempfile.TemporaryDirectory() as folder:
        ps.save_problem(Path(folder) / "problem.dat-s", problem)
        begun = time.perf_counter()
        run = subprocess.run(["csdp", "problem.dat-s"], cwd=folder, capture_output=True, text=True)
        seconds = time.perf_counter() - begun
    found = re.search(r"Primal objective value: *(\S+)", run.stdout)
    return -float(found[1]) if found else float("nan"), seconds  # CSDP maximises
