"""Text is edited with newlines alone, and then given back the line ends that it had."""

import re
from collections import Counter
from difflib import SequenceMatcher

BOM = "\ufeff"
_LINE_END = re.compile(r"\r\n|\r|\n")


def with_newlines(text: str) -> str:
    return _LINE_END.sub("\n", text.removeprefix(BOM))


def dressed_like(text: str, original: str) -> str:
    """The text with the original's byte-order mark. A line of the original keeps its end; others get the commonest."""
    mark = BOM if original.startswith(BOM) else ""
    ends = _LINE_END.findall(original)
    counts = Counter(ends or ["\n"])
    usual = counts.most_common(1)[0][0]
    if len(counts) == 1:
        return mark + text.replace("\n", usual)
    *lines, last = text.split("\n")
    chosen = [usual] * len(lines)
    matcher = SequenceMatcher(None, with_newlines(original).split("\n")[:-1], lines, autojunk=False)
    for kind, old, old_end, new, new_end in matcher.get_opcodes():
        if kind == "equal" or old_end - old == new_end - new:
            chosen[new:new_end] = ends[old:old_end]
    return mark + "".join(line + end for line, end in zip(lines, chosen, strict=True)) + last
