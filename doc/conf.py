"""Settings for Sphinx. Nothing here uses the network."""

import sys
from pathlib import Path

from pygments.lexers.matlab import OctaveLexer
from sphinx.highlighting import lexers

import pysosdt

sys.path.append(str(Path(__file__).parent / "_ext"))

project = "pysosdt"
release = pysosdt.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "matlab_help"]

myst_heading_anchors = 3
highlight_language = "none"
lexers["matlab"] = OctaveLexer()  # MATLAB's takes a comment after a bare name for arguments
smartquotes = False  # a quote is often a transpose
default_role = "literal"

autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_preserve_defaults = True
napoleon_google_docstring = False
napoleon_use_param = False  # or each word of a type, as in 'shape (n, degree)', is sought as a name
napoleon_custom_sections = [("Attributes", "params_style")]  # which allows several names on a line
napoleon_use_rtype = False
toc_object_entries = False

html_title = f"pysosdt {release}"
html_static_path = ["_static"]
html_show_copyright = False
html_copy_source = False
html_theme_options = {
    "description": "Sums of squares and filter design",
    "page_width": "1240px",
    "sidebar_width": "260px",
    "body_max_width": "none",
    "font_size": "16px",
    "code_font_size": "0.82em",
}
