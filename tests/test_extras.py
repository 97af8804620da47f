"""Without an extra, each feature that needs it names a command that installs it."""

import shlex
import sys
import tomllib
from pathlib import Path

import pytest

import pysosdt as ps
from pysosdt.cli import main
from pysosdt.extras import REQUIREMENTS

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]
BANDS = [ps.Band(0, 0.2, gain=1), ps.Band(0.6, 1, gain=0)]


@pytest.fixture(autouse=True)
def no_extras(monkeypatch):
    monkeypatch.delitem(sys.modules, "pysosdt.interop.cvxpy_interface", raising=False)
    for module in ("cvxpy.settings", "matplotlib.pyplot", "oct2py"):
        monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.setenv("OCTAVE_EXECUTABLE", sys.executable)  # it is looked for, and never started


def check_command(message, extra):
    assert "\n" not in message
    command = shlex.split(message.partition("install it with: ")[2])
    assert command == [sys.executable, "-m", "pip", "install", *EXTRAS[extra]]


def test_every_extra_is_known():
    assert {*REQUIREMENTS, "dev"} == {*EXTRAS}


@pytest.mark.parametrize(
    ("extra", "feature"),
    [
        ("cvxpy", lambda: ps.cvxpy_solver()),
        ("octave", lambda: ps.octave_session()),
        ("plot", lambda: ps.solve(ps.Problem([[1, 1]], [1], [1, 2], {"l": 2})).plot()),
        ("plot", lambda: ps.design_fir(5, BANDS).plot()),
        ("plot", lambda: ps.design_iir(1, BANDS).plot()),
        ("plot", lambda: ps.fit_magnitude([0, 1, 2], [1, 0.5, 0.2], (0, 1)).plot()),
        ("plot", lambda: ps.design_fir_nd((3, 3), [ps.Zone(ps.circular_region(0.3), gain=1)]).plot()),
    ],
)
def test_a_function_names_the_command(extra, feature):
    with pytest.raises(ImportError) as caught:
        feature()
    check_command(str(caught.value), extra)


@pytest.mark.parametrize(
    ("extra", "line"), [("octave", "run a.m"), ("plot", "design --numtaps 5 --band 0 1 gain=1 --plot a.png")]
)
def test_the_command_line_names_the_command(extra, line, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.m").touch()
    assert main(line.split()) == 2
    check_command(capsys.readouterr().err.strip(), extra)
