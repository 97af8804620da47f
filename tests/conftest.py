"""Seeded property tests, and the two ways in which tests reach Octave."""

import os
import shutil
import subprocess

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")
pytest.register_assert_rewrite("tests.matlab.checks", "tests.matlab.prompt")

# The comparison with a real SeDuMi needs one that the user has built.
collect_ignore = [] if os.environ.get("SEDUMI_PATH") else ["matlab/test_real_sedumi.py"]


def pytest_report_header():
    return f"real SeDuMi: {os.environ.get('SEDUMI_PATH') or 'not compared; set SEDUMI_PATH to its folder'}"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark as `octave` each test that takes one of its fixtures, and each example that starts it."""
    for item in items:
        examples = (
            "".join(example.source for example in item.dtest.examples) if hasattr(item, "dtest") else ""
        )
        fixtures = {"octave", "run_octave", "octave_prompt"} & set(getattr(item, "fixturenames", ()))
        if fixtures or "octave_session(" in examples or "run_script(" in examples:
            item.add_marker(pytest.mark.octave)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    if item.get_closest_marker("octave") and not shutil.which("octave-cli"):
        pytest.fail(
            "Octave is missing; install it with: sudo apt install octave octave-signal "
            '(or leave its tests out with -m "not octave")',
            pytrace=False,
        )


@pytest.fixture(scope="session")
def octave():
    """One oct2py session for the whole run, with the shim on its path."""
    from pysosdt import octave_session

    with octave_session(timeout=120, load_octaverc=False) as session:
        yield session


@pytest.fixture
def run_octave(tmp_path):
    """A function that runs code in a new Octave, in `tmp_path`, and returns what it printed.

    The variable SHIM holds the shim's folder, which is already on the path. Keywords set more variables.
    """
    from pysosdt.matlab import shim_path

    def run(code, **variables):
        environment = {**os.environ, "SHIM": str(shim_path()), **{k: str(v) for k, v in variables.items()}}
        command = ["octave-cli", "-fqH", "--eval", f"addpath(getenv('SHIM')); {code}"]
        done = subprocess.run(
            command,
            env=environment,
            cwd=tmp_path,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=120,
        )
        assert done.returncode == 0, done.stdout
        return done.stdout

    return run
