"""An interactive Octave that a test can interrupt or kill, with a temporary folder of its own."""

import os
import subprocess
import sys
import threading
import time

import psutil

from pysosdt.matlab.shim import shim_folder


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)


class Prompt:
    def __init__(self, folder, temporary="tmp", **variables):
        self.temporary = folder / temporary
        self.temporary.mkdir(exist_ok=True)
        environment = {
            **os.environ,
            "TMPDIR": str(self.temporary),
            "PYSOSDT_PYTHON": sys.executable,
            **variables,
        }
        self.process = subprocess.Popen(
            ["octave-cli", "-fqHi", "--no-line-editing", "--path", shim_folder()],
            env=environment,
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            start_new_session=True,
        )
        self.limit = threading.Timer(90, self.process.kill)
        self.limit.start()
        self.run("PS1(''); PS2(''); crash_dumps_octave_core(false);")

    def send(self, code):
        self.process.stdin.write(code + "\n")
        self.process.stdin.flush()

    def read_until(self, wanted):
        """Return the lines before the first one for which `wanted` holds."""
        lines = []
        for line in self.process.stdout:
            if wanted(line):
                return "".join(lines)
            lines.append(line)
        raise AssertionError(f"Octave ended after printing {lines}")

    def run(self, code):
        """Return what is printed up to the end of the code."""
        self.send(code)
        self.send(r"printf('\n<end>\n'); fflush(stdout);")
        return self.read_until(lambda line: line == "<end>\n").strip()

    def workers(self):
        """Return the living processes that serve this Octave, by role."""
        return {
            words[-3]: process
            for process in psutil.process_iter(["cmdline"])
            if len(words := process.info["cmdline"] or []) > 3 and words[-2].startswith(f"{self.temporary}/")
        }

    def left_nothing(self):
        return not self.workers() and not any(self.temporary.iterdir())

    def close(self):
        self.limit.cancel()
        self.process.kill()
        self.process.communicate()
