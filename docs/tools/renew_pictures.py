"""Run the program of each task page, and keep the picture that it draws beside the page."""

import contextlib
import re
import tempfile
from pathlib import Path

import matplotlib
from PIL import Image

matplotlib.use("agg")
for page in sorted(Path(__file__).resolve().parents[1].glob("tasks/*.md")):
    text = page.read_text(encoding="utf-8")
    program = re.search(r"```python\n(.*?)```", text, re.DOTALL)[1]
    picture = re.search(r"!\[.*\]\((.+)\)", text)[1]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        exec(program, {})
        with Image.open(picture) as drawn:
            # A palette makes the file several times smaller.
            small = drawn.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
        small.save(page.parent / picture, optimize=True)
