"""`octave_session`, `run_script`, `shim_path` and `install_shim`."""

import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pysosdt as ps
from pysosdt.matlab import install_shim, run_script, shim_path
from tests.matlab.checks import QUIET, SMALL_LP, flat

ROOT = Path(__file__).parents[2]
ODD = 'it\'s "é" $HOME %d \\n'


def test_a_session_runs_legacy_functions(octave, tmp_path):
    legacy = tmp_path / "cheapest.m"
    legacy.write_text(
        f"function x = cheapest(c)\nx = sedumi(ones(size(c)), 1, c, struct('l', 3), {QUIET});\nend\n"
    )
    assert flat(octave.feval(str(legacy), [3, 1, 2])) == pytest.approx([0, 1, 0], abs=1e-7)


@pytest.mark.octave
def test_a_script_runs_as_it_would_at_the_prompt(tmp_path, monkeypatch, capsys):
    folder = tmp_path / ODD
    (folder / "scripts").mkdir(parents=True)
    (folder / "scripts" / "helper.m").write_text("function y = helper()\ny = 7;\nend\n")
    (folder / "scripts" / "sedumi.m").write_text("function sedumi(varargin)\nerror('the old one');\nend\n")
    (folder / "scripts" / "1st try.m").write_text(
        f"clear all; close all; fclose('all');\nx = sedumi({SMALL_LP}, {QUIET});\n"
        "fprintf('%.0f %d\\n\\ndebug> é\\n', x(1), helper());\npause\nkeyboard\ndisp(pwd); fprintf('end')\n"
    )
    monkeypatch.chdir(folder)
    monkeypatch.setattr(sys, "stdin", io.StringIO())
    assert run_script("scripts/1st try.m") == 0
    printed = capsys.readouterr()
    assert printed.out.startswith("1 7\n\ndebug> é\n") and printed.out.endswith(f"{folder}\nend")
    assert not printed.err and Path.cwd() == folder


@pytest.mark.octave
def test_a_scripts_error_goes_to_stderr(tmp_path, monkeypatch, capsys):
    script = tmp_path / "fails.m"
    script.write_text("disp(2 * input('Order?'))\nsedumi([1 1], NaN, [1 2]);\ndisp('not reached')\n")
    monkeypatch.setattr(sys, "stdin", io.StringIO("21\n"))
    assert run_script(script) == 1
    printed = capsys.readouterr()
    assert printed.out == "Order?42\n"
    assert "b contains NaN" in printed.err and "fails.m at line 2" in printed.err


@pytest.mark.octave
def test_a_script_may_turn_on_paging_and_change_the_prompt(tmp_path):
    (tmp_path / "paged.m").write_text("more on; PS1('? '); fprintf('%d\\n', 1:100);")
    command = [sys.executable, "-m", "pysosdt", "run", tmp_path / "paged.m"]  # a process, so that a hang ends
    printed = subprocess.check_output(command, stdin=subprocess.DEVNULL, text=True, timeout=60)
    assert printed.split() == [str(k) for k in range(1, 101)]


@pytest.mark.octave
def test_a_function_file_runs_and_passes_on_its_exit_status(tmp_path, capsys):
    script = tmp_path / "main.m"
    script.write_text("function main\ndisp(helper());\nexit(3);\nend\nfunction y = helper\ny = 7;\nend\n")
    assert run_script(script) == 3
    assert capsys.readouterr().out.strip() == "7"


def test_a_missing_script_or_octave_is_named(tmp_path, monkeypatch):
    with pytest.raises(ps.InputError, match=r"absent\.m is not a file"):
        run_script(tmp_path / "absent.m")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("OCTAVE_EXECUTABLE", raising=False)
    with pytest.raises(FileNotFoundError, match="apt install octave"):
        ps.octave_session()


def test_a_checkout_uses_its_own_shim_and_not_the_installed_copy():
    assert shim_path() == ROOT / "matlab_shim"


def test_an_installed_copy_remembers_its_interpreter(run_octave, tmp_path):
    copy = install_shim(tmp_path / ODD)
    assert install_shim(copy) == copy
    code = f"x = sedumi({SMALL_LP}, {QUIET}); printf('%.0f %s', x(1), pysosdt.internal.interpreter())"
    assert run_octave(code, SHIM=copy, PYSOSDT_PYTHON="") == f"1 {sys.executable}"


def test_the_shim_of_a_wheel_finds_the_environment_around_it(run_octave, tmp_path):
    shim = tmp_path / "env/lib/python3.12/site-packages/pysosdt/matlab_shim"
    shutil.copytree(shim_path(), shim, ignore=shutil.ignore_patterns("*.txt"))
    (tmp_path / "env/bin").mkdir()
    (tmp_path / "env/bin/python3.12").touch()
    printed = run_octave("printf('%s', pysosdt.internal.interpreter())", SHIM=shim, PYSOSDT_PYTHON="")
    assert printed == str(tmp_path / "env/bin/python3.12")


def test_installing_loses_no_file(tmp_path):
    (tmp_path / "sedumi.m").write_text("the real one")
    with pytest.raises(ps.InputError, match=r"sedumi\.m is not from pysosdt"):
        install_shim(tmp_path)
    with pytest.raises(ps.InputError, match="cannot install the shim"):
        install_shim(tmp_path / "sedumi.m")
    with pytest.raises(ps.InputError, match="cannot go on the path"):
        install_shim(tmp_path / f"a{os.pathsep}b")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["the real one"]
