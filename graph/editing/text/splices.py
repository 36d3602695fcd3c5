"""Single changes to a YAML text. Each returns the new text, and knows nothing of what aliases make of it."""

import re
from typing import Any

from ...errors import NOWHERE
from ...files.reader import parse_once
from ...files.writer import LISTED
from .nodes import MERGE, Node, Source
from .spelling import Spread, Style, Verbatim


def _spliced(source: Source, start: int, end: int, new: str) -> str:
    return source.text[:start] + new + source.text[end:]


def start_text(source: Source, style: Style, data: dict[str, Any]) -> str:
    """Write the first keys into a text that has none, below its comments."""
    text = _spliced(source, source.root.start, source.root.end, "") if source.root else source.text
    sections = [("\n" if key in LISTED else "") + style.item(key, value, 0) + "\n" for key, value in data.items()]
    return (text if text.strip() else "") + "".join(sections).lstrip("\n")


def replace(source: Source, style: Style, node: Node, value: Any, anchor: str = "") -> str:
    parent = node.parent
    assert parent is not None
    if anchor == node.anchor and isinstance(value, str) and (text := _reworded(source, node, value)):
        return text
    index, mark = parent.items.index(node), f" &{anchor}" if anchor else ""
    if parent.is_flow:
        return _spliced(source, node.start, node.end, f"{mark} {style.inline(value, True)}".lstrip())
    neck, key = source.neck(parent, index), parent.keys[index].value if parent.keys else None
    tail = style.tail(key, value, source.column(source.head(parent, index)))
    if "\n" not in tail and not node.is_block and node.end > node.start:
        return _spliced(source, node.start, node.end, (mark + tail).lstrip(" "))
    # The comment on the key's line stays there.
    if "\n" in source.text[neck : node.end]:
        on_key_line = re.match(r"(?: +&\S+)?( +#.*)", source.text[neck : source.line_end(neck)])
        comment = on_key_line[1] if on_key_line else ""
    else:
        comment = source.comment(node)
    first, newline, rest = tail.partition("\n")
    return _spliced(source, neck, source.line_end(node.end), mark + first + comment + newline + rest)


def _reworded(source: Source, node: Node, value: str) -> str:
    """Text in quotes, or on several lines, keeps its form if only some of its words change. Otherwise this is empty."""
    written = source.text[node.start : node.end]
    if node.kind != "scalar" or (node.is_plain and "\n" not in written) or "\\" in written:
        return ""
    old, new, parts = (re.split(r"([\w.]+)", text) for text in (node.value, value, written))
    start = len(parts) - len(old) + 1  # An anchor, or a comment after the >, comes before the words.
    if len(old) < 2 or old[::2] != new[::2] or start < 1 or parts[start::2] != old[1::2]:
        return ""
    parts[start::2] = new[1::2]
    return _spliced(source, node.start, node.end, "".join(parts))


def rename(source: Source, style: Style, parent: Node, index: int, key: str) -> str:
    return _spliced(source, parent.keys[index].start, parent.keys[index].end, style.key(key))


def insert(source: Source, style: Style, parent: Node, index: int, key: str | None, value: Any) -> str:
    """Add an item, so that it has this index. A blank line stands above each of the file's sections."""
    if parent.is_flow:
        return _insert_in_flow(source, parent, index, style.pair(key, value))
    first = source.head(parent, 0)
    column = source.column(first)
    lines = style.item(key, value, column) + "\n"
    if index == 0:
        blank = "\n" if parent.parent is None and parent.keys[0].value in LISTED else ""
        return _spliced(source, first, first, lines[column:] + blank + " " * column)
    at = _end_of_item(source, parent, index - 1)
    blank = "\n" if parent.parent is None and key in LISTED else ""
    return _spliced(source, at, at, blank + lines)


def _end_of_item(source: Source, parent: Node, index: int) -> int:
    """The start of the line after an item, and after the comments that are indented under it."""
    at = source.line_end(parent.items[index].end) + 1
    under = re.compile(rf"(?: {{{source.column(source.head(parent, index)) + 1},}}#.*\n)*").match(source.text, at)
    return under.end() if under else at


def _insert_in_flow(source: Source, parent: Node, index: int, item: str) -> str:
    if not parent.items:
        return _spliced(source, parent.end - 1, parent.end - 1, item)
    neighbour = source.head(parent, min(index, len(parent.items) - 1))
    gap = "\n" + " " * source.column(neighbour) if source.begins_line(neighbour) else " "
    if index < len(parent.items):
        return _spliced(source, neighbour, neighbour, f"{item},{gap}")
    last = parent.items[-1].end
    end = source.line_end(last)
    if gap == " " or end >= parent.end:
        return _spliced(source, last, last, f",{gap}{item}")
    if source.text[source.next_sign(last)] == ",":
        return _spliced(source, end, end, f"{gap}{item},")
    return _spliced(source, last, end, f",{source.text[last:end]}{gap}{item}")


def remove(source: Source, parent: Node, index: int) -> str:
    if parent.is_flow:
        return _remove_from_flow(source, parent, index)
    head, end = source.head(parent, index), source.line_end(parent.items[index].end) + 1
    is_alone, empty = len(parent.items) == 1, "{}" if parent.kind == "mapping" else "[]"
    if not source.begins_line(head):  # It shares the line of a dash.
        if is_alone:
            return _spliced(source, head, parent.end, empty)
        return _spliced(source, head, source.head(parent, index + 1), "")
    start = source.line_start(head)
    if source.text.endswith("\n\n", 0, start) and source.text[end : end + 1] in ("\n", ""):
        start -= 1
    text = _spliced(source, start, end, "")
    if not is_alone or parent.parent is None:
        return text
    at = source.neck(parent.parent, parent.parent.items.index(parent))
    at = parent.start + len(parent.anchor) + 1 if parent.anchor else at
    return f"{text[:at]} {empty}{text[at:]}"


def _remove_from_flow(source: Source, parent: Node, index: int) -> str:
    head, end = source.head(parent, index), parent.items[index].end
    comma = source.next_sign(end)
    after = comma + 1 if source.text[comma] == "," else end
    if source.begins_line(head) and source.next_sign(after) > source.line_end(after):  # It has its lines to itself.
        return _spliced(source, source.line_start(head), source.line_end(after) + 1, "")
    if index + 1 < len(parent.items) and "\n" not in source.text[end : source.head(parent, index + 1)]:
        return _spliced(source, head, source.head(parent, index + 1), "")
    if index and "#" not in source.text[parent.items[index - 1].end : head]:
        return _spliced(source, parent.items[index - 1].end, end, "")
    return _spliced(source, head, after, "")


def hand_over(source: Source, style: Style, node: Node, heir: Node, to_merger: bool = False) -> str:
    """Give an anchor, and a copy of its value, to one of its aliases. The later aliases then follow that one.

    With `to_merger`, both go to the mapping that merges that alias, whose own keys then count for the later ones too.
    """
    value, target = _copied(node), heir
    if to_merger and heir.parent:
        own, target = _copied(heir.parent), heir.parent
        value.update({key: item for key, item in own.items() if key != MERGE})
    text = replace(source, style, target, value, node.anchor)
    if heir is not node.users[0]:
        return text
    end = node.start + len(node.anchor) + 1
    start, end = (node.start, end + 1) if text[end] == " " and not node.is_block else (node.start - 1, end)
    return text[:start] + text[end:]


def _copied(node: Node) -> Any:
    if node.kind == "alias":
        return Verbatim(f"*{node.value}")
    if node.kind == "scalar":
        is_text = not node.is_plain or isinstance(parse_once(f"- {node.value}", NOWHERE)[0], str)
        return node.value if is_text else Verbatim(node.value or "null")
    items = [_copied(item) for item in node.items]
    if node.kind == "list":
        return items
    keys = [Verbatim(MERGE) if key.value == MERGE and key.is_plain else key.value for key in node.keys]
    return (Spread if node.is_block else dict)(zip(keys, items, strict=True))


def nest(source: Source, style: Style, parent: Node, chosen: list[int], at: int, keys: list[str]) -> str:
    """Move some items of a mapping, with their comments, under new `keys` that stand where the item `at` stood."""
    column, spans = source.column(source.head(parent, 0)), {}
    for index in chosen:
        start = source.line_start(source.head(parent, index))
        floor = _end_of_item(source, parent, index - 1) if index else 0
        while start > floor and re.match(f" {{{column}}}#", source.text[source.line_start(start - 1) : start]):
            start = source.line_start(start - 1)
        spans[index] = start, _end_of_item(source, parent, index)
    moved = "".join(source.text[start:end] for start, end in spans.values())
    heading = "".join(f"{' ' * (column + depth * style.indent)}{style.key(key)}:\n" for depth, key in enumerate(keys))
    nested = heading + re.sub(r"(?m)^(?=.)", " " * (len(keys) * style.indent), moved)
    text = source.text
    for index, (start, end) in reversed(spans.items()):
        text = text[:start] + (nested if index == at else "") + text[end:]
    return text
