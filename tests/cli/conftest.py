"""Run the command in this process, or as a process of its own."""

import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest

from pysosdt.cli import main


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """A function that runs a command line in `tmp_path`, and returns its `status`, `out` and `err`."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main(list(map(str, arguments)))
        return SimpleNamespace(status=status, **capsys.readouterr()._asdict())

    return run


@pytest.fixture
def start(tmp_path):
    """A function that starts ``python -m pysosdt`` in `tmp_path`."""
    processes = []

    def start(*arguments, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        # A shell ignores Ctrl-C in its background jobs, and their children inherit that.
        inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
        command = [sys.executable, "-m", "pysosdt", *map(str, arguments)]
        processes.append(subprocess.Popen(command, cwd=tmp_path, text=True, **options))
        signal.signal(signal.SIGINT, inherited)
        return processes[-1]

    yield start
    for process in processes:
        with process:
            process.kill()
