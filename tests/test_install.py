"""Build the sdist and the wheel, and use each, and a Git address, in an environment outside the checkout.

No network is needed: the environment borrows our dependencies from the one that runs the tests.
"""

import json
import os
import shutil
import site
import subprocess
import sys
import tarfile
import tomllib
import venv
import zipfile
from pathlib import Path

import pytest

import pysosdt as ps

ROOT = Path(__file__).parents[1]
NYQUIST = 7.391532e-3


def output(*command, cwd):
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith(("PY", "PIP", "GIT_"))
    }
    done = subprocess.run(
        command,
        cwd=cwd,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


def files(folder, *patterns):
    return {
        path.relative_to(ROOT).as_posix() for pattern in patterns for path in (ROOT / folder).rglob(pattern)
    }


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    output(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(dist):
    return dist / f"pysosdt-{ps.__version__}-py3-none-any.whl"


@pytest.fixture(scope="module")
def sdist(dist):
    return next(dist.glob("*.tar.gz"))


@pytest.fixture(scope="module")
def repository(sdist, tmp_path_factory):
    """The address of a new Git repository with the files as they are now, committed or not."""
    folder = tmp_path_factory.mktemp("repository")
    output("tar", "xzf", sdist, "--strip-components=1", "--exclude=PKG-INFO", cwd=folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], ["commit", "--no-verify", "-m", "All"]):
        output(*git, *arguments, cwd=folder)
    return f"git+{folder.as_uri()}"


@pytest.fixture(scope="module", params=["wheel", "sdist", "repository"])
def command(request, tmp_path_factory):
    """The `pysosdt` that pip installs from each of the three."""
    home = tmp_path_factory.mktemp("an environment")
    venv.create(home, symlinks=True)
    (packages,) = home.glob("lib/*/site-packages")
    # Python reads no .pth file in a folder that is added so, and thus does not see an editable checkout.
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    pip = [sys.executable, "-m", "pip", "--python", home / "bin/python", "--disable-pip-version-check"]
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    source = request.getfixturevalue(request.param)
    output(*pip, "install", *offline, "--ignore-installed", "--no-compile", source, cwd=home)
    return home / "bin/pysosdt"


def test_the_manual_states_the_oldest_versions_that_pip_accepts():
    names, _, versions = (
        line.strip("| ").split(" | ") for line in (ROOT / "doc/install.md").read_text().splitlines()[-3:]
    )
    required = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert {f"{name}>={version}" for name, version in zip(names, versions, strict=True)} == set(required)


def test_the_wheel_holds_the_code_the_types_and_the_shim(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
    code = files("pysosdt", "*.py", "*.pyi") | {"pysosdt/py.typed"}
    shim = {f"pysosdt/{name}" for name in files("matlab_shim", "*.m")}
    assert {name for name in names if ".dist-info/" not in name} == code | shim
    assert any(name.endswith(".dist-info/licenses/LICENSE") for name in names)


def test_the_sdist_holds_what_make_needs_and_no_leftovers(sdist):
    with tarfile.open(sdist) as archive:
        names = {name.partition("/")[2] for name in archive.getnames()}
    assert {"LICENSE", "Makefile", "README.md", "tools/apt-install", "examples/nyquist.mat"} <= names
    assert files("tests", "*.py", "*.mat", "*.gz") | files("doc", "*.md", "*.py", "*.png") <= names
    assert files("examples_m", "*.m") | files("benchmarks", "*.py") <= names
    leftovers = (".venv", "build/", "_cache", "__pycache__", "interpreter.txt")
    assert [name for name in names if any(word in name for word in leftovers)] == []


def test_the_installed_command_solves(command, tmp_path):
    shutil.copy(ROOT / "examples/nyquist.mat", tmp_path)
    result = json.loads(output(command, "solve", "nyquist.mat", "--json", cwd=tmp_path))
    assert result["status"] == "optimal" and abs(result["objective"]) == pytest.approx(NYQUIST, rel=1e-5)


@pytest.mark.octave
def test_a_script_runs_through_the_installed_shim(command, tmp_path):
    shim = Path(output(command, "shim-path", cwd=tmp_path))
    assert shim.is_relative_to(command.parents[1])
    shutil.copy(ROOT / "examples_m/nyquist_diag.m", tmp_path)
    code = """nyquist_diag; H = fft(taps, 1e5);
        printf('%s\\n%g', pysosdt.internal.interpreter(), max(abs(H(11001:50001))))"""
    printed = output("octave-cli", "-fqH", "--path", shim, "--eval", code, cwd=tmp_path)
    *_, python, level = printed.splitlines()
    assert Path(python).parent == command.parent and float(level) == pytest.approx(NYQUIST, rel=1e-5)
