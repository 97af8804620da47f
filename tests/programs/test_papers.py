"""Each call in doc/papers.md names something that exists, with arguments that it takes."""

import ast
import inspect
import re
from pathlib import Path

import numpy as np
import pytest

import pysosdt as ps
from pysosdt import polynomials, transforms

ROOT = Path(__file__).parents[2]
TABLE = (ROOT / "doc/papers.md").read_text(encoding="utf-8").split("## Where the papers")[0]
CELLS = [re.split(r"(?<!\\)\|", row)[4] for row in re.findall(r"(?m)^\| \d \|.*", TABLE)]
CITED = sorted({code.replace("\\|", "|") for cell in CELLS for code in re.findall("`(.+?)`", cell)})

NAMES = {name: getattr(module, name) for module in (polynomials, ps) for name in module.__all__}
NAMES |= {"abs": abs, "np": np, "transforms": transforms, "program": ps.Program()}
NAMES |= {"R": ps.cos(1), "p": ps.indeterminates(1)[0], "solution": ps.Program().solve()}


def found(node):
    """The object behind a name or an attribute. A call that has attributes is made with degree 2."""
    if isinstance(node, ast.Name):
        return NAMES[node.id]
    if isinstance(node, ast.Attribute):
        return getattr(found(node.value), node.attr)
    return found(node.func)(2)


def check(code):
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Attribute):
            found(node)
        elif isinstance(node, ast.Call):
            signature = inspect.signature(found(node.func))
            bind = signature.bind_partial if "..." in code else signature.bind
            bind(*node.args, **{keyword.arg: keyword.value for keyword in node.keywords})


def test_the_whole_table_is_read():
    assert len(CELLS) > 50


@pytest.mark.parametrize("code", CITED)
def test_the_calls_exist(code):
    if code.startswith("python -m "):
        assert (ROOT / code.split()[-1].replace(".", "/")).with_suffix(".py").exists()
    elif code.isidentifier():
        assert code in NAMES
    elif code not in ("&", "|", "K.diag"):
        check(code)


@pytest.mark.parametrize("code", ["minimise(R)", "program.demand", "minimum(R, where=1)", "bisect(build)"])
def test_a_wrong_call_is_caught(code):
    with pytest.raises((KeyError, AttributeError, TypeError)):
        check(code)
