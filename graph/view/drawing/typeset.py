"""An equation as marks: each piece of text in its place, and lines for fractions, roots and tall brackets."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby, zip_longest

from ..notation import Applied, Atom, Fenced, Fraction, Root, Row, Script, Term, parse
from .marks import STYLES, Mark, label, text_width

_INDENT = 14
_COMMA = Atom(",", "comma")


@dataclass
class Piece:
    """Marks that start at x = 0 and lie about y = 0, which is the height of a minus sign."""

    width: float = 0
    above: float = 0
    below: float = 0
    marks: list[Mark] = field(default_factory=list)

    @property
    def height(self) -> float:
        return self.above + self.below

    def put(self, other: "Piece", x: float, y: float = 0) -> "Piece":
        self.marks += [mark.moved(x, y) for mark in other.marks]
        self.width = max(self.width, x + other.width)
        self.above, self.below = max(self.above, other.above - y), max(self.below, other.below + y)
        return self

    def then(self, other: "Piece", space: float = 0) -> "Piece":
        return self.put(other, self.width + space)

    def centred(self) -> list[Mark]:
        return [mark.moved(-self.width / 2, (self.above - self.below) / 2) for mark in self.marks]


def typeset(text: str, room: float = math.inf) -> Piece:
    """Each line of the text under the one before. A line that is wider than `room` is broken, if it can be."""
    whole = Piece()
    for line in text.split("\n"):
        for number, row in enumerate(_lines(parse(line), room)):
            piece = _row(row, False)
            whole.put(piece, _INDENT if number else 0, whole.below + piece.above + 2 if whole.marks else 0)
    return whole


def _lines(row: Row, room: float) -> list[Row]:
    """It breaks after a comma or a word if that will do, and otherwise after a plus or a minus."""
    if _row(row, False).width <= room:
        return [row]
    phrases = []
    for clause in _split(_unbracketed(row, room), lambda atom: atom.kind in ("comma", "words")):
        is_long = _row(clause, False).width > room - _INDENT
        phrases += _split(clause, lambda atom: atom.kind == "operator" and atom.text in "+−") if is_long else [clause]
    lines = phrases[:1]
    for phrase in phrases[1:]:
        fits = _row(lines[-1] + phrase, False).width <= room - _INDENT
        lines[-1:] = [lines[-1] + phrase] if fits else [lines[-1], phrase]
    return lines


def _split(terms: Iterable[Term], ends_a_part: Callable[[Atom], bool]) -> list[Row]:
    parts: list[Row] = [()]
    for term in terms:
        parts[-1] += (term,)
        if isinstance(term, Atom) and ends_a_part(term):
            parts.append(())
    return parts


def _unbracketed(row: Row, room: float) -> Iterator[Term]:
    """The terms, with brackets that hold too much for one line as terms of their own."""
    for term in row:
        head, fenced = ((term.head,), term.arguments) if isinstance(term, Applied) else ((), term)
        if isinstance(fenced, Fenced) and _term(term, False).width > room - 2 * _INDENT:
            yield from (*head, Atom(fenced.opening, "sign"))
            yield from _unbracketed(fenced.inside, room)
            yield Atom(fenced.closing, "sign")
        else:
            yield term


def _row(row: Row, is_small: bool) -> Piece:
    piece, wanted = Piece(), 0.0
    for number, term in enumerate(row):
        before, after = _spaces(term)
        if is_small:
            before, after = min(before, 1), min(after, 1)
        piece.then(_power_of_ten(term, is_small) or _term(term, is_small), max(wanted, before) if number else 0)
        wanted = after
    return piece


def _power_of_ten(term: Term, is_small: bool) -> Piece | None:
    """2×10⁻⁹ for 2e-9."""
    if not (isinstance(term, Atom) and term.kind == "number" and "e" in term.text):
        return None
    digits, _, power = term.text.partition("e")
    base = Atom("10" if digits == "1" else f"{digits}×10", "number")
    return _term(Script(base, (), (Atom(str(int(power)).replace("-", "−"), "number"),)), is_small)


def _spaces(term: Term) -> tuple[float, float]:
    if not isinstance(term, Atom):
        return 0, 0
    spaces = {"operator": (3.5, 3.5), "words": (5, 5), "comma": (0, 4), "gap": (0, 2)}
    return (2, 2) if term.text == "·" else spaces.get(term.kind, (0, 0))


def _term(term: Term, is_small: bool) -> Piece:
    match term:
        case Atom(text, kind):
            return _text(text, kind == "name", is_small)
        case Fraction(top, bottom):
            upper, lower = _row(top, is_small), _row(bottom, is_small)
            width = max(upper.width, lower.width) + 6
            piece = Piece(width + 2, marks=[Mark("curve", ((1, 0), (width + 1, 0)), "rule")])
            piece.put(upper, 1 + (width - upper.width) / 2, -upper.below - 2)
            return piece.put(lower, 1 + (width - lower.width) / 2, lower.above + 2)
        case Script(base, below, (Atom("′"),)):
            return _term(Script(base, below) if below else base, is_small).then(_text("′", False, is_small), 1)
        case Script(base, below, above):
            piece, lower, upper = _term(base, is_small), _row(below, True), _row(above, True)
            x, drop, rise = piece.width + 0.5, piece.below - 7.5 + lower.above, piece.above - 7.5 + upper.below
            piece.put(lower, x, max(drop, lower.above) if below else 0)
            return piece.put(upper, x + 0.5, -max(rise, upper.below) if above else 0)
        case Fenced(opening, inside, closing):
            inner = _matrix(inside, is_small) if opening == "[" and _is_matrix(inside) else _row(inside, is_small)
            return _bracket(opening, inner, is_small).then(inner).then(_bracket(closing, inner, is_small))
        case Root(inside):
            inner = _row(inside, is_small)
            top, bottom, end = -inner.above - 1, inner.below, inner.width + 12
            sign = Mark("curve", ((0, bottom - 6), (2, bottom - 7), (5, bottom), (9, top), (end, top)), "rule")
            return Piece(end, 1 - top, bottom, [sign]).put(inner, 10)
        case Applied(head, arguments):
            return _term(head, is_small).then(_term(arguments, is_small), 0.5)


def _is_matrix(row: Row) -> bool:
    is_list = [isinstance(term, Fenced) and term.opening == "[" for term in row[::2]]
    return bool(row) and all(is_list) and all(term == _COMMA for term in row[1::2])


def _between_commas(row: Row) -> list[Row]:
    return [tuple(terms) for is_comma, terms in groupby(row, lambda term: term == _COMMA) if not is_comma]


def _matrix(rows: Row, is_small: bool) -> Piece:
    cells = [[_row(cell, is_small) for cell in _between_commas(row.inside)] for row in rows if isinstance(row, Fenced)]
    widths = [max(cell.width for cell in column if cell) for column in zip_longest(*cells)]
    table = Piece()
    for row in cells:
        line, x = Piece(), 2.0
        for cell, width in zip(row, widths, strict=False):
            line.put(cell, x + (width - cell.width) / 2)
            x += width + 10
        table.put(line, 0, table.below + line.above + 1)
    return Piece(sum(widths) + 10 * len(widths) - 6).put(table, 0, -table.below / 2)


def _text(text: str, is_italic: bool, is_small: bool) -> Piece:
    style = ("variable" if is_italic else "math") + ("-small" if is_small else "")
    half = STYLES[style].size / 2
    return Piece(text_width(text, style), half, half, [label(text, 0, 0, style, "start")]) if text else Piece()


def _bracket(text: str, inner: Piece, is_small: bool) -> Piece:
    """A letter around one line, and a drawn line around anything taller."""
    if inner.height < 28 or text not in ("(", ")", "[", "]", "|"):
        return _text(text, False, is_small)
    top, bottom = -inner.above, inner.below
    if text in "()":
        points = [(5 - 3.5 * math.sin(math.pi * i / 10), top + inner.height * i / 10) for i in range(11)]
    else:
        points = [(3, top), (3, bottom)] if text == "|" else [(5, top), (2, top), (2, bottom), (5, bottom)]
    points = [(6 - x, y) for x, y in points] if text in ")]" else points
    return Piece(6, inner.above, inner.below, [Mark("curve", tuple(points), "rule")])
