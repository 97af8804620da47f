"""The directive ``matlab-help``, which turns the help text of .m files into sections of the manual."""

import re
import textwrap
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from pysosdt.matlab.shim import shim_folder

_CALL = re.compile(r"((?:(?:\[[\w, .]+\]|\w+) = )?[A-Z][A-Z0-9_.]{2,}\((?:[^()]|\([^()]*\))*\))")


def _name(file: Path) -> str:
    return "pysosdt." * (file.parent.name == "+pysosdt") + file.stem


def _anchor(name: str) -> str:
    return nodes.make_id(f"m-{name}")


def _spelled(text: str, names: list[str]) -> str:
    """Undo the capitals in which help text writes the names of functions."""
    spelling = {name.upper(): name for name in names}
    return re.sub(r"\b[A-Z][A-Z0-9_]*(\.[A-Z_]+)?", lambda word: spelling.get(word[0], word[0]), text)


def _prose(text: str, names: list[str]) -> nodes.paragraph:
    """Set each call as code, and link each name of another function."""
    paragraph = nodes.paragraph()
    for k, part in enumerate(_CALL.split(text)):
        if k % 2:
            paragraph += nodes.literal(text=_spelled(part, names))
            continue
        for word in re.split(r"(\w+(?:\.\w+)?)", part):
            name = _spelled(word, names)
            linked = name != word and name in names
            paragraph += nodes.reference("", name, refid=_anchor(name)) if linked else nodes.Text(word)
    return paragraph


def _blocks(lines: list[str], names: list[str]) -> Iterator[nodes.Node]:
    """Lines at the margin are prose. Indented ones are a table, a formula or an example."""
    language = "none"
    for paragraph in "\n".join(lines).split("\n\n"):
        for indented, run in groupby(paragraph.splitlines(), lambda line: line.startswith(" ")):
            text = textwrap.dedent("\n".join(run))
            if indented:
                yield nodes.literal_block(text, text, language=language)
            else:
                yield _prose(text.replace("\n", " "), names)
                language = "matlab" if text == "Example:" else "none"


class MatlabHelp(SphinxDirective):
    """One section for each public function of the shim."""

    def run(self) -> list[nodes.Node]:
        """Read the files."""
        files = [file for pattern in ("+pysosdt/*.m", "*.m") for file in sorted(shim_folder().glob(pattern))]
        names = [_name(file) for file in files]
        return [self._section(file, names) for file in files]

    def _section(self, file: Path, names: list[str]) -> nodes.section:
        self.env.note_dependency(str(file))
        found = re.match(r"function.*\n%[A-Z0-9_]+  (.+)\n((?:%.*\n)*)", file.read_text(encoding="utf-8"))
        if not found:
            raise self.error(f"{file.name} has no help text")
        section = nodes.section(ids=[_anchor(_name(file))])
        section += nodes.title(text=_name(file))
        section += _prose(found[1], names)
        section.extend(_blocks([line[4:] for line in found[2].splitlines()], names))
        return section


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the directive."""
    app.add_directive("matlab-help", MatlabHelp)
    return {"parallel_read_safe": True}
