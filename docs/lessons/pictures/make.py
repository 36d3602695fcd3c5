"""Redraw the lessons' pictures: python docs/lessons/pictures/make.py"""

from pathlib import Path

from battflow.graph import load
from battflow.graph.files.spec import bundled_folder

here = Path(__file__).parent
for file in (bundled_folder() / "lessons").glob("*.yaml"):
    lesson = load(file)
    lesson.draw(here / f"{file.stem}.svg", open=["battery"] if file.stem == "thermometer" else [])
    lesson.run(engine="python").plot().savefig(here / f"{file.stem}.png", dpi=80)

loop = load("margins").linearize(loop="error")
figures = {"bode": loop.bode(unit="rad/s"), "nyquist": loop.nyquist("rad/s"), "root_locus": loop.root_locus()}
for name, figure in figures.items():
    figure.savefig(here / f"margins_{name}.png", dpi=80)
