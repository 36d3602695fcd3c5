"""Reading an equation as it is typed, in a docstring or a diagram, into the shapes that it has in print.

Any text can be read. What is not understood is set as it stands.
"""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Literal


@dataclass(frozen=True)
class Atom:
    text: str
    kind: Literal["name", "number", "function", "words", "operator", "sign", "comma", "gap", "space", "indent"]
    """An operator stands between spaces, and a sign against what follows it. The last three are blanks."""


@dataclass(frozen=True)
class Fraction:
    top: "Row"
    bottom: "Row"


@dataclass(frozen=True)
class Script:
    base: "Term"
    below: "Row" = ()
    above: "Row" = ()


@dataclass(frozen=True)
class Fenced:
    opening: str
    inside: "Row"
    closing: str


@dataclass(frozen=True)
class Root:
    inside: "Row"


@dataclass(frozen=True)
class Applied:
    """A function with its arguments, or a vector with its index."""

    head: "Term"
    arguments: Fenced


Term = Atom | Fraction | Script | Fenced | Root | Applied
Row = tuple[Term, ...]

GREEK = {
    spelling(unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")): letter
    for letters, spelling in (("αβγδεζηθκλμνξπρστφχψω", str.lower), ("ΓΔΘΛΞΠΣΦΨΩ", str.title))
    for letter in letters
}
MAX_DEPTH = 30

_KEYWORDS = {"and", "or", "not", "if", "else"}
_PROSE = _KEYWORDS | {"for", "with", "then", "from", "the", "of", "in", "on", "to", "by", "is", "as", "at", "that"}
_FUNCTIONS = {"sin", "cos", "tan", "exp", "ln", "log", "min", "max", "cov", "mean"}
_SPELT = {"-": "−", ">=": "≥", "<=": "≤", "!=": "≠", "==": "=", "-=": "−=", "...": "…", "->": "→", "*": "·", "@": "·"}
_CLOSING = {"(": ")", "[": "]", "{": "}", "⟨": "⟩", "|": "|"}
_RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵀ", "0123456789−T", strict=True))
_LETTER = rf"[^\W\d_{''.join(_RAISED)}]"
_TOKEN = re.compile(
    rf"""(?P<space>\s*)(?:
        "(?P<words>[^"]*)"
      | (?P<number>(?:[0-9]+\.[0-9]+|[0-9]+(?:\.(?!\.))?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | `?\$?(?P<word>(?:(?<![⟩)|])_+)?{_LETTER}(?:{_LETTER}|[0-9_])*)`?
      | (?P<raised>[{"".join(_RAISED)}]+|\.T\b)
      | (?P<mark>\.\.\.|[<>=!+-]=|->|\*\*|\S)
    )""",
    re.VERBOSE,
)
_GAP, _DOT = Atom("", "gap"), Atom("·", "operator")


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    is_attached: bool
    """Whether it follows the token before it with no space."""


_END = _Token("end", "", False)


def parse(text: str, names: Collection[str] | None = None) -> Row:
    """With `names`, the text may have prose in it: words that are no names, in a phrase with one such as `the`."""
    found = _TOKEN.finditer(text)
    tokens = [_Token(match.lastgroup or "", match[match.lastgroup or 0], not match["space"]) for match in found]
    phrases = [list(group) for _, group in groupby(tokens, lambda token: token.kind == "mark" and token.text != ",")]
    tokens = []
    for number, phrase in enumerate(phrases):
        prose = _KEYWORDS if names is None else _prose_in(phrase, number > 0, number < len(phrases) - 1) - {*names}
        tokens += [replace(t, kind="prose") if t.kind == "word" and t.text in prose else t for t in phrase]
    return _Reader(tokens).row()


def _prose_in(phrase: list[_Token], follows_a_mark: bool, precedes_one: bool) -> set[str]:
    """A word that touches an operator is taken for a name."""
    words = [token.text for token in phrase]
    clear = words[follows_a_mark : len(words) - precedes_one] if _PROSE.intersection(words) else []
    articles = {word for word, after in pairwise(words) if word == "a" and len(after) > 3 and word in clear}
    return (
        _PROSE | articles | {word for word in clear if word.isalpha() and len(word) > 1} - {*GREEK, *_FUNCTIONS, "dt"}
    )


class _Reader:
    def __init__(self, tokens: list[_Token]) -> None:
        self.left, self.depth = tokens[::-1], 0
        # A remainder ranks with products and quotients, so a fraction beside it would say something else.
        self.keeps_its_line = any(token.text == "%" for token in tokens)

    @property
    def next(self) -> _Token:
        return self.left[-1] if self.left else _END

    def sees(self, *marks: str) -> bool:
        return self.next.kind == "mark" and self.next.text in marks

    def sees_factor(self, closing: str) -> bool:
        is_bracket = self.sees(*_CLOSING) and not self.sees(closing) and self.depth < MAX_DEPTH
        return is_bracket or self.next.kind in ("word", "number", "words")

    def row(self, closing: str = "") -> Row:
        terms: list[Term] = []
        while self.left and not self.sees(closing):
            if self.sees_factor(closing):
                terms += self.product(closing)
                continue
            token, before = self.left.pop(), terms[-1] if terms else None
            text = _SPELT.get(token.text, token.text)
            if token.kind == "prose":
                terms.append(Atom(text, "words"))
            elif text in (",", ";", ":"):
                terms.append(Atom(text, "comma"))
            else:
                starts = before is None or (isinstance(before, Atom) and before.kind in ("operator", "comma", "words"))
                terms.append(Atom(text, "sign" if starts and text in ("−", "+", "±", "…") else "operator"))
        return tuple(terms)

    def product(self, closing: str) -> list[Term]:
        """Factors, of which all that stand before a stroke go above it: a b / c."""
        done: list[Term] = []
        terms: list[Term] = self.factor(closing)
        while True:
            is_marked = self.sees("*", "@", "/") and not self.keeps_its_line
            mark = self.left.pop() if is_marked else _END
            if not (self.sees_factor(closing) or (is_marked and self.sees("-", "+"))):
                if is_marked:
                    self.left.append(mark)
                return done + terms
            following = self.factor(closing)
            if mark.text != "/":
                if len(terms) == 1 and isinstance(terms[0], Fraction):
                    done, terms = done + _times(terms, following)[: -len(following)], following
                else:
                    terms = _times(terms, following)
                continue
            if _is(following[-1], "number") and self.next.kind == "word":  # A number and its unit, as in 1 h.
                following += [_GAP, *self.factor(closing)]
            if len(terms) == 1 and isinstance(first := terms[0], Fraction):
                terms = [Fraction(first.top, tuple(_times(_grouped(first.bottom), following)))]
            else:
                terms = [Fraction(_bare(terms), _bare(following))]

    def factor(self, closing: str) -> list[Term]:
        """One thing, with its sign, its arguments, its indices and its powers."""
        signs: list[Term] = []
        while self.sees("-", "+"):
            signs.append(Atom(self.left.pop().text.replace("-", "−"), "sign"))
        if not self.sees_factor(closing):
            return [*signs, Atom(self.left.pop().text if self.left and not self.sees(closing) else "", "sign")]
        term = self.primary()
        while True:
            if self.sees("^", "**") and self.depth < MAX_DEPTH:
                self.left.pop()
                self.depth += 1
                term = _raised(term, _bare(self.factor(closing)))
                self.depth -= 1
            elif not self.next.is_attached:
                break
            elif self.next.kind == "raised":
                text = "".join(_RAISED.get(letter, letter) for letter in self.left.pop().text.lstrip("."))
                term = _raised(term, (Atom(text, "number"),))
            elif self.sees("'"):
                self.left.pop()
                term = _raised(term, (Atom("′", "sign"),))
            elif self.sees("_") and len(self.left) > 1 and not isinstance(term, Script):
                self.left.pop()
                term = Script(term, _bare([self.primary()]))
            elif self.sees("(", "[") and not _is(term, "number") and self.depth < MAX_DEPTH:
                term = _applied(term, self.fenced())
            else:
                break
        match term:
            case Fenced("(", (Fraction() as fraction,), ")"):
                return [*signs, fraction]
        return [*signs, term]

    def primary(self) -> Term:
        if self.sees(*_CLOSING) and self.depth < MAX_DEPTH:
            return self.fenced()
        token = self.left.pop()
        if token.kind == "word":
            return _name(token.text)
        if token.kind == "number":
            return Atom(token.text, "number")
        return Atom(token.text, "function" if token.kind == "words" else "sign")

    def fenced(self) -> Fenced:
        opening = self.left.pop().text
        self.depth += 1
        inside = self.row(_CLOSING[opening])
        self.depth -= 1
        return Fenced(opening, inside, self.left.pop().text if self.left else "")


def _is(term: Term, kind: str) -> bool:
    return isinstance(term, Atom) and term.kind == kind


def _name(word: str) -> Term:
    """theta_p, r0 and k_soh have an index. A name such as film_resistance has none."""
    if word in _FUNCTIONS:
        return Atom(word, "function")
    if match := re.fullmatch(r"([^\W\d_]+)(?:_([^\W_]+)|([0-9]+))", word):
        base, index = GREEK.get(match[1], match[1]), GREEK.get(match[2], match[2] or match[3])
        if len(base) == 1 or len(index) == 1:
            return Script(Atom(base, "name"), (Atom(index, "number" if index.isdigit() else "name"),))
    return Atom(GREEK.get(word, word), "name")


def _applied(head: Term, arguments: Fenced) -> Term:
    if not (isinstance(head, Atom) and (arguments.opening, arguments.closing) == ("(", ")")):
        return Applied(head, arguments)
    if head.text == "sqrt":
        return Root(arguments.inside)
    if head.text == "abs":
        return Fenced("|", arguments.inside, "|")
    return Applied(Atom(head.text, "function") if len(head.text) > 1 else head, arguments)


def _raised(term: Term, power: Row) -> Script:
    if isinstance(term, Script) and not term.above:
        return Script(term.base, term.below, power)
    return Script(term, (), power)


def _bare(terms: list[Term]) -> Row:
    """Without the brackets that a fraction or a power makes needless."""
    first = terms[0]
    is_bracketed = len(terms) == 1 and isinstance(first, Fenced) and (first.opening, first.closing) == ("(", ")")
    return first.inside if is_bracketed else tuple(terms)  # pyright: ignore[reportAttributeAccessIssue]


def _grouped(row: Row) -> list[Term]:
    return list(row) if len(row) == 1 else [Fenced("(", row, ")")]


def _head(term: Term) -> Term:
    match term:
        case Script(base) | Applied(base):
            return _head(base)
    return term


def _times(first: list[Term], second: list[Term]) -> list[Term]:
    """Single letters stand side by side. A dot parts words from each other, and anything from a number after it."""
    left, right = _head(first[-1]), _head(second[0])
    names = [term.text for term in (left, right) if isinstance(term, Atom) and term.kind == "name"]
    has_word = any(len(name) > 1 for name in names)
    is_plain = _is(first[-1], "number") or _is(first[-1], "function")
    is_numeric = _is(right, "number") or _is(right, "sign") or (_is(left, "number") and isinstance(right, Fraction))
    needs_dot = (is_numeric and not _is(first[-1], "function")) or (has_word and not is_plain)
    return [*first, _DOT if needs_dot else _GAP, *second]
