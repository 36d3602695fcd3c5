"""The equations in a block's docstring, typeset: as MathML for a page, and as LaTeX for Markdown."""

import re
from collections.abc import Iterator
from html import escape

from .notation import GREEK, Applied, Atom, Fenced, Fraction, Root, Row, Script, Term, parse
from .reference import BlockHelp

_COMMANDS = GREEK | {
    "cdot": "·", "dots": "…", "prime": "′", "ast": "*", "lt": "<", "gt": ">", "le": "≤", "ge": "≥", "ne": "≠",
    "pm": "±", "propto": "∝", "int": "∫", "sum": "∑", "partial": "∂", "to": "→", "langle": "⟨", "rangle": "⟩",
    "backslash": "\\", "wedge": "^", "sim": "~", "tilde{u}": "ũ",
}  # fmt: skip
_TEX = {letter: f"\\{name} " for name, letter in _COMMANDS.items()} | {letter: f"\\{letter}" for letter in "_{}%#&$ "}
_TEX |= {"−": "-", "`": "'"}
_SCRIPT_TAGS = {(True, True): "msubsup", (True, False): "msub", (False, True): "msup", (False, False): "mrow"}
"""By whether there is an index below, and a power above."""


def details_html(block: BlockHelp) -> str:
    """All of a block's docstring after its first sentence, as HTML in which any text of the user's stays text."""
    parts = []
    for text, kind in block.paragraphs():
        if kind == "prose":
            parts.append("<p>" + re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text)) + "</p>")
        elif kind == "verbatim":
            parts.append(f"<pre>{escape(text)}</pre>")
        else:
            lines = (f"<div>{_breakable(row)}</div>" for row in _rows(text, block))
            parts.append(f'<div class="equations">{"".join(lines)}</div>')
    return "\n".join(parts)


def as_latex(equations: str, block: BlockHelp) -> str:
    lines = [_latex(row) for row in _rows(equations, block)]
    return lines[0] if len(lines) == 1 else "\\begin{aligned}\n& " + " \\\\\n& ".join(lines) + "\n\\end{aligned}"


def _rows(equations: str, block: BlockHelp) -> Iterator[Row]:
    """Each equation has a line of its own. In a docstring, a comma and two spaces part them."""
    names = {
        re.split(r",| \(", name)[0] for name in [*(p.name for p in block.parameters), *block.inputs, *block.outputs]
    }
    for line in re.split(r"\n|,  +", equations):
        match parse(line, names):
            case (Atom(sign, "sign"), *rest) if line.startswith(" "):  # It goes on from the line above.
                yield (Atom("", "indent"), Atom(sign, "operator"), *rest)
            case row:
                yield row


def _spaced(row: Row) -> Iterator[Term]:
    """Words stand apart from their neighbours, as operators do by themselves."""
    for number, term in enumerate(row):
        pair = [other.kind for other in row[max(number - 1, 0) : number + 1] if isinstance(other, Atom)]
        is_comma = isinstance(term, Atom) and term.kind == "comma"
        if number and "words" in pair and "operator" not in pair and not is_comma:
            yield Atom("", "space")
        yield term


def _breakable(row: Row) -> str:
    """No browser breaks a formula over two lines, so each term of a sum and each word is a formula of its own."""
    pieces = "".join(_with_breaks(row)).split("\n")
    return "<wbr>".join(f'<math displaystyle="true">{piece}</math>' for piece in pieces if piece)


def _with_breaks(row: Row) -> Iterator[str]:
    for term in _spaced(row):
        head, fenced = (term.head, term.arguments) if isinstance(term, Applied) else (None, term)
        is_index = isinstance(term, Applied) and term.arguments.opening == "["
        if isinstance(fenced, Fenced) and not is_index and len(fenced.inside) > 4 and not _is_tall(fenced.inside):
            yield (_element(head) if head else "") + _fence(fenced.opening, False)
            yield from _with_breaks(fenced.inside)
            yield _fence(fenced.closing, False)
        else:
            yield _element(term)
            if isinstance(term, Atom) and term.kind in ("space", "comma", "operator"):
                yield "\n"


def _fence(bracket: str, is_tall: bool) -> str:
    return f'<mo stretchy="{str(is_tall).lower()}" lspace="0" rspace="0">{bracket}</mo>'


def _mathml(row: Row) -> str:
    return f"<mrow>{''.join(map(_element, _spaced(row)))}</mrow>"


def _element(term: Term) -> str:
    match term:
        case Atom(_, "gap" | "space" | "indent" as kind):
            return f'<mspace width="{ {"gap": 0.17, "space": 0.3, "indent": 2}[kind] }em"></mspace>'
        case Atom(text, "name"):  # MathML would slant single letters alone, so a style sheet slants them all.
            return f'<mi mathvariant="normal">{escape(text)}</mi>'
        case Atom(text, "sign"):
            return f'<mo lspace="0" rspace="0">{escape(text)}</mo>'
        case Atom(text, "operator"):
            return f'<mo form="{"prefix" if text in "∫∑" else "infix"}">{escape(text)}</mo>'
        case Atom(text, kind):
            tag = {"number": "mn", "function": "mtext", "words": "mtext"}.get(kind, "mo")
            return f"<{tag}>{escape(text)}</{tag}>"
        case Fraction(top, bottom):
            return f"<mfrac>{_mathml(top)}{_mathml(bottom)}</mfrac>"
        case Script(base, below, (Atom("′") as prime,)):
            return f"<mrow>{_element(Script(base, below) if below else base)}{_element(prime)}</mrow>"
        case Script(base, below, above):
            tag = _SCRIPT_TAGS[bool(below), bool(above)]
            return f"<{tag}>{_element(base)}{''.join(_mathml(row) for row in (below, above) if row)}</{tag}>"
        case Fenced(opening, inside, closing):
            is_tall = _is_tall(inside)
            return f"<mrow>{_fence(opening, is_tall)}{_mathml(inside)}{_fence(closing, is_tall)}</mrow>"
        case Root(inside):
            return f"<msqrt>{_mathml(inside)}</msqrt>"
        case Applied(head, arguments):
            return f"<mrow>{_element(head)}{_element(arguments)}</mrow>"


def _is_tall(row: Row) -> bool:
    inner = (term.arguments if isinstance(term, Applied) else term for term in row)
    return any(isinstance(term, Fraction) or (isinstance(term, Fenced) and _is_tall(term.inside)) for term in inner)


def _latex(row: Row) -> str:
    return " ".join(" ".join(map(_command, _spaced(row))).split())


def _letters(text: str) -> str:
    return "".join(_TEX.get(letter, letter) for letter in text)


def _command(term: Term) -> str:
    match term:
        case Atom(_, "gap" | "space" | "indent" as kind):
            return {"gap": r"\,", "space": r"\;", "indent": r"\qquad"}[kind]
        case Atom(text, "name") if len(text) > 1:
            return rf"\mathit{{{_letters(text)}}}"
        case Atom(text, "function" | "words"):
            return rf"\mathrm{{{_letters(text)}}}"
        case Atom(text):
            return _letters(text)
        case Fraction(top, bottom):
            return rf"\frac{{{_latex(top)}}}{{{_latex(bottom)}}}"
        case Script(base, below, above):
            head = f"{{{_command(base)}}}" if isinstance(base, Script) else _command(base).strip()
            return head + "".join(f"{sign}{{{_latex(row)}}}" for sign, row in (("_", below), ("^", above)) if row)
        case Fenced(opening, inside, closing) if _is_tall(inside):
            return rf"\left{_letters(opening)} {_latex(inside)} \right{_letters(closing) or '.'}"
        case Fenced(opening, inside, closing):
            return _letters(opening) + _latex(inside) + _letters(closing)
        case Root(inside):
            return rf"\sqrt{{{_latex(inside)}}}"
        case Applied(head, arguments):
            return _command(head) + _command(arguments)
