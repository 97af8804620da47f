"""What importing costs, against importing numpy, scipy.linalg and scipy.sparse."""

import subprocess
import sys

from benchmarks.report import best_of, verdict


def seconds(code):
    """The best time of a new interpreter that runs the code."""
    return best_of(7, lambda: subprocess.run([sys.executable, "-c", code], check=True))[1]


def main() -> None:
    """Print the ratios. Modules load on first use, so the later rows show what that then costs."""
    base = seconds("import numpy, scipy.linalg, scipy.sparse")
    for code in ("import pysosdt", "from pysosdt import solve", "from pysosdt import design_fir"):
        ratio = seconds(code) / base
        print(f"{code:32}{ratio:5.2f} times {base:.2f} s, target 1.5: {verdict(ratio <= 1.5)}")


if __name__ == "__main__":
    main()
