"""What a drawing is made of. Lengths are in points, and y runs down the page."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

Point = tuple[float, float]
Anchor = Literal["start", "middle", "end"]

INK, FAINT, LOOP = "#1f2933", "#5f6b7a", "#c2410c"
FONTS = ["Helvetica", "Arial", "Liberation Sans"]


@dataclass(frozen=True)
class Style:
    fill: str = "none"
    stroke: str = "none"
    width: float = 0
    size: float = 0
    bold: bool = False
    italic: bool = False


STYLES = {
    "block": Style("#ffffff", INK, 1.3),
    "source": Style("#f1f8f1", INK, 1.3),
    "closed": Style("#e8f0fa", INK, 2.0),
    "modelled": Style("#fdf7e7", INK, 1.3),
    "frame": Style("#f5f8fc", "#9fb0c3", 1.0),
    "wire": Style(stroke=INK, width=1.2),
    "vector": Style(stroke=INK, width=2.3),
    "loop": Style(stroke=LOOP, width=2.3),
    "tip": Style(INK),
    "loop-tip": Style(LOOP),
    "name": Style(INK, size=13, bold=True),
    "symbol": Style(INK, size=13),
    "detail": Style(FAINT, size=11),
    "port": Style(INK, size=11),
    "knob": Style(INK, size=11, italic=True),
    "unit": Style("#1d5fa8", size=10.5),
}

# Helvetica's widths, which Arial and Liberation Sans share, rounded up. Any other character counts as 0.72.
_WIDTHS = {
    **dict.fromkeys("ijl'|", 0.26),
    **dict.fromkeys(" ftI.,:;!/[]\\·", 0.28),
    **dict.fromkeys("r()-{}*²³¹", 0.36),
    **dict.fromkeys("cksvxyzJ", 0.5),
    **dict.fromkeys("abdeghnopquL0123456789_$?#+−=<>×÷", 0.57),
    **dict.fromkeys("wmMGOQΩ%", 0.84),
    **dict.fromkeys("W@…", 1.0),
}


def text_width(text: str, style: str) -> float:
    wide = sum(_WIDTHS.get(c, 1.0 if unicodedata.east_asian_width(c) in "WF" else 0.72) for c in text)
    return wide * STYLES[style].size * (1.1 if STYLES[style].bold else 1.0)


@dataclass(frozen=True)
class Mark:
    """A shape or a line of text. A box and a circle are given by two opposite corners."""

    kind: Literal["box", "circle", "polygon", "line", "text"]
    points: tuple[Point, ...]
    style: str
    text: str = ""
    anchor: Anchor = "middle"
    block: str = ""
    """The path of the block that it shows."""
    signal: str = ""
    """The name of the signal that it shows."""

    def moved(self, dx: float, dy: float) -> "Mark":
        return replace(self, points=tuple((x + dx, y + dy) for x, y in self.points))

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Left, top, right and bottom."""
        if self.kind == "text":
            (x, y), width, size = self.points[0], text_width(self.text, self.style), STYLES[self.style].size
            left = x - width * {"start": 0, "middle": 0.5, "end": 1}[self.anchor]
            return left, y - size / 2, left + width, y + size / 2
        xs, ys = zip(*self.points, strict=True)
        return min(xs), min(ys), max(xs), max(ys)


def label(text: str, x: float, y: float, style: str, anchor: Anchor = "middle", signal: str = "") -> Mark:
    """Text whose middle is at height y."""
    return Mark("text", ((x, y),), style, text, anchor, signal=signal)


def extent(marks: Iterable[Mark]) -> tuple[float, float, float, float]:
    lefts, tops, rights, bottoms = zip(*(mark.bounds for mark in marks), strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


@dataclass(frozen=True)
class Drawing:
    title: str
    width: float
    height: float
    marks: list[Mark]
    """From the back to the front."""
