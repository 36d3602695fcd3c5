"""Gathering blocks into a subsystem that does what they did."""

from contextlib import suppress
from typing import Any

from ..block.ports import Port
from ..errors import NOWHERE, InputError
from ..files.wires import End
from ..plan.connect import find_sink, find_source
from ..plan.network import CONTROLS, Group, Node
from .chains import Link, chains_of, links_in
from .inheriting import adopt, disown
from .moves import moves_of
from .naming import find
from .ports import source_name, telling_names
from .references import follow_in_base, followed
from .sameness import draws_at_random, keeping_it_sound, may_be_replaced
from .spots import listed
from .text.spelling import commented
from .wiring import change_links, links_of
from .workbench import Workbench, free_name, new_name


def group(bench: Workbench, blocks: list[str], name: str | None = None) -> None:
    found = [find(bench, path) for path in blocks]
    found = [(home, own) for home, side, own in found if side == "blocks"]
    if len({home for home, _ in found}) != 1:
        raise InputError("a subsystem is made from blocks of one diagram.", "Select one or more that stand together.")
    home, names = found[0][0], [own for _, own in found]
    name = new_name(bench.spot(home.path), name, "subsystem")
    moves = [move for own in names for move in moves_of(bench.catalogue, home, own, f"{name}.{own}")]
    is_in_model = home.lineage[-1].path != ""
    is_virtual = is_in_model or any(
        test(bench, home.inside(own)) for own in names for test in (draws_at_random, may_be_replaced)
    )
    with keeping_it_sound(bench, moves):
        inherited = adopt(bench, home, names)
        sheet, draft = bench.sheet(home.path), bench.draft
        wall = _Wall(home, name, names, links_of(sheet.own))
        at = (*sheet.at, "wires")
        lines = wall.inner_lines([(line, draft.comment((*at, i))) for i, line in enumerate(listed(draft.get(at)))])
        draft.become(followed(draft.data, moves, but_wires_of=home.path))
        change_links(bench, home.path, wall.outer_links)
        draft.nest((*sheet.at, "blocks"), names, [name, "blocks"])
        disown(bench, home.path, inherited)
        inner = bench.spot(home.inside(name))
        keys = {"virtual": is_virtual, "inputs": wall.declared(), "outputs": wall.given(), "wires": lines}
        for key, value in keys.items():
            if value:
                bench.put(inner, (key,), value)
        follow_in_base(bench, moves)
    bench.edited.name = home.inside(name)


class _Wall:
    """The ports that wires need to pass in and out of the new subsystem."""

    def __init__(self, home: Group, name: str, names: list[str], links: list[Link]) -> None:
        self.home, self.name, self.names = home, name, names
        self.ports: dict[str, str] = {}
        """The name of a port, by the full name of the signal that passes through it."""
        self.inputs: dict[str, End] = {}
        self.outputs: dict[str, End] = {}
        self._fed: set[str] = set()
        for source, sink in links:
            if self._crosses((source, sink)) and (signal := source_name(home, source)) not in self.ports:
                is_input = not self._is_inside(source)
                usual = [
                    *telling_names((sink if is_input else source).path),
                    *telling_names(source.path),
                    "u" if is_input else "y",
                ]
                self.ports[signal] = port = free_name(usual, [*names, *self.ports.values(), *CONTROLS])
                (self.inputs if is_input else self.outputs)[port] = source
        self._links = {link: self._split(link) for link in links}

    def _is_inside(self, end: End) -> bool:
        return end.path.partition(".")[0] in self.names

    def _enters(self, link: Link) -> bool:
        """An output may have the name of the block that gives it, and lies outside all the same."""
        return self._is_inside(link[1]) and self.home.namesakes.get(link[1].path) != str(link[0])

    def _crosses(self, link: Link) -> bool:
        """Whether it passes through a port. A port would make a whole number a float, so such a wire reaches in."""
        with suppress(InputError):
            element, port = find_sink(self.home, link[1])
            if isinstance(element, Node) and element.inputs.get(port, Port()).kind is int:
                return False
        return self._is_inside(link[0]) != self._enters(link)

    def _split(self, link: Link) -> tuple[list[Link], list[Link]]:
        """What becomes of a link outside the subsystem, and inside."""
        source, sink = link
        leaves, enters = self._is_inside(source), self._enters(link)
        if leaves and enters:
            return [], [link]
        if not self._crosses(link):
            return [(self._within(source) if leaves else source, self._within(sink) if enters else sink)], []
        port = self.ports[source_name(self.home, source)]
        outside = End(self.name if len(self.outputs if leaves else self.inputs) == 1 else f"{self.name}.{port}")
        if leaves:
            return [(outside, sink)], []
        outer = [] if port in self._fed else [(source, outside)]
        self._fed.add(port)
        return outer, [(End(port), sink)]

    def _within(self, end: End) -> End:
        return End(f"{self.name}.{end.path}", end.index)

    def outer_links(self, link: Link) -> list[Link]:
        return self._links[link][0]

    def inner_lines(self, lines: list[tuple[Any, str]]) -> list[str]:
        """From the lines of the wires, each with its comment. One that moves inside altogether takes that along."""
        result = []
        for line, comment in lines:
            parts = [self._links[link] for link in links_in(line)]
            chains = chains_of([link for _, inner in parts for link in inner])
            is_moved = not any(outer for outer, _ in parts)
            result += [commented(str(chain), comment if is_moved and chain is chains[0] else "") for chain in chains]
        return result

    def declared(self) -> Any:
        """An input of the outermost diagram takes its type from the port that it feeds, so that must be stated."""
        stated = {port: self._type_of(source) for port, source in self.inputs.items()}
        return stated if any(stated.values()) else list(stated)

    def _type_of(self, source: End) -> Any:
        inlet = self.home.inputs.get(source.path)
        if not inlet or not inlet.is_inlet or source.index is not None:
            return None
        wire = find_source(self.home, source, NOWHERE).type
        unit = wire.unit and (wire.unit.text or "1")
        return unit if wire.count == 1 else {**({"unit": unit} if unit else {}), "size": wire.count}

    def given(self) -> dict[str, str]:
        return {port: str(source) for port, source in self.outputs.items()}
