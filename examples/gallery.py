"""Draw the pictures of the manual into doc/images, by running the examples on its pages.

``images/NAME.png`` is the ``plot()`` of the variable NAME.
"""

import doctest
import io
import re
from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

DOC = Path(__file__).parents[1] / "doc"

for page in ("gallery.md", "start-python.md"):
    text, variables = (DOC / page).read_text(encoding="utf-8"), {}
    for example in doctest.DocTestParser().get_examples(text):
        exec(example.source, variables)
    for name in re.findall(r"\(images/(\w+)\.png\)", text):
        figure, picture = variables[name].plot(), io.BytesIO()
        figure.savefig(picture, dpi=100)
        plt.close(figure)
        # A palette makes the file a third of the size.
        Image.open(picture).convert("RGB").quantize(256).save(DOC / "images" / f"{name}.png", optimize=True)
