"""The only two ways in which a user's text reaches the C: as a checked name, or as an escaped comment."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable

_KEYWORDS = """auto break case char const continue default do double else enum extern float for goto if inline int long
    register restrict return short signed sizeof static struct switch typedef union unsigned void volatile while
    bool true false asm typeof alignas alignof constexpr nullptr static_assert thread_local
    class new delete this template namespace operator private protected public virtual friend try catch throw using
    and or not xor bitand bitor compl export explicit mutable typename typeid noexcept decltype concept requires"""
_MACROS = """linux unix i386 errno assert complex imaginary offsetof stdin stdout stderr math_errhandling near far
    isnan isinf isfinite signbit isnormal fpclassify NULL NAN INFINITY EOF DOMAIN SING OVERFLOW UNDERFLOW TLOSS PLOSS
    HUGE MAXFLOAT WIN32 WIN64 WINNT BUFSIZ"""
_MACRO_FAMILIES = re.compile(r"(M|FP|HUGE|MATH|SIZE|PTRDIFF|WCHAR|WINT|SIG|SEEK|EXIT|RAND|U?INT[A-Z0-9]*)_[A-Z0-9_]+")
RESERVED = frozenset(f"{_KEYWORDS} {_MACROS}".split())

_ELSEWHERE = """ptrdiff_t int64_t int32_t uint32_t uint64_t size_t abs labs index rindex memcpy memset main exit free
    time"""
_MATH = """sqrt cbrt exp exp2 expm1 log log10 log2 log1p sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh
    atanh erf erfc fabs floor ceil rint trunc fmod pow hypot copysign tgamma lgamma fma nextafter"""
MATH = frozenset(_MATH.split())
_ALSO_IN_MATH = "gamma round remainder fmin fmax fdim modf frexp ldexp logb nan j0 j1 jn y0 y1 yn finite drem scalb"
OF_LIBRARY = frozenset(
    [name + ending for name in (*MATH, *_ALSO_IN_MATH.split()) for ending in ("", "f", "l")] + _ELSEWHERE.split()
)
_IN_ASCII = str.maketrans(
    {
        "°": "deg",
        "Ω": "ohm",
        "µ": "u",
        "μ": "u",
        "·": " ",
        "±": "+-",
        "×": "x",
        "−": "-",
        "⁻": "^-",
        "∝": "~",
        "²": "^2",
    }
)


def identifier(text: str) -> str:
    """A name that C accepts, as near to this text as can be."""
    words = (c if c.isascii() else unicodedata.name(c, "x").rpartition(" ")[2].lower() for c in text[:100])
    name = re.sub(r"[\W_]+", "_", "".join(words), flags=re.ASCII).strip("_")[:60]
    name = name if name[:1].isalpha() else f"x{name}"
    if name in RESERVED:
        return f"{name}_"
    return name.lower() if _MACRO_FAMILIES.fullmatch(name) else name


class Names:
    """Gives out names, no two of them the same."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self.taken = set(taken)

    def new(self, wish: str) -> str:
        name = base = identifier(wish)
        count = 1
        while name in self.taken:
            count += 1
            name = f"{base}_{count}"
        self.taken.add(name)
        return name


def snake_case(name: str) -> str:
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", name).lower()


def plain(text: str) -> str:
    """One line of ASCII that can neither end a comment, nor open one, nor join the next line to it."""
    text = unicodedata.normalize("NFKD", text.translate(_IN_ASCII))
    text = "".join(c if " " <= c <= "~" else " " if c.isspace() else "?" for c in text if not unicodedata.combining(c))
    return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", text.replace("\\", "|")).rstrip()


def comment(text: str, width: int = 120) -> list[str]:
    lines = [part for line in text.strip().splitlines() for part in textwrap.wrap(plain(line), width - 3) or [""]]
    if len(lines) < 2:
        return [f"/* {line} */" for line in lines if line]
    return ["/*", *(f" * {line}".rstrip() for line in lines), " */"]
