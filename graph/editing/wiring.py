"""Edits of wires."""

from collections.abc import Callable, Mapping
from contextlib import suppress

from ..errors import InputError
from ..files.wires import End, is_end, parse_end
from ..plan.connect import find_sink
from ..plan.network import Group, Node, is_under
from .chains import Chain, Link, chains_of, links_in
from .ports import Sink, relative, short_name, sink_name, source_name
from .spots import listed, section
from .workbench import Workbench

Change = Callable[[Link], list[Link]]


def links_of(diagram: object) -> list[Link]:
    """Those under `wires:`, and those that `outputs:` saves."""
    wires = listed(diagram.get("wires")) if isinstance(diagram, Mapping) else []
    return [link for line in wires for link in links_in(line)] + _outputs(diagram)


def _outputs(diagram: object) -> list[Link]:
    signals = section(diagram, "outputs").items()
    return [(parse_end(signal), End(name)) for name, signal in signals if isinstance(signal, str) and is_end(signal)]


def change_links(bench: Workbench, path: str, change: Change) -> None:
    """Put other links, or none, in the place of each that this text gives a diagram. Only their lines change."""
    sheet, draft = bench.spot(path), bench.draft
    lines = listed(draft.get((*sheet.at, "wires")))
    changed = {index: [new for link in links_in(line) for new in change(link)] for index, line in enumerate(lines)}
    for index in reversed([index for index, links in changed.items() if links != links_in(lines[index])]):
        bench.own_list(sheet, "wires")
        at, chains = (*sheet.at, "wires"), chains_of(changed[index])
        if chains:
            draft.put((*at, index), str(chains[0]))
        else:
            draft.remove((*at, index))
        for offset, chain in enumerate(chains[1:], start=1):
            draft.insert(at, index + offset, str(chain))
        bench.drop_if_empty(at)
    for link in _outputs(sheet.own):
        if (links := change(link)) != [link]:
            unwired = {} if link[1].path in listed(sheet.base.get("outputs")) else None  # A null would take it away.
            draft.put((*sheet.at, "outputs", link[1].path), str(links[-1][0]) if links else unwired)
            for other in links[:-1]:
                add_link(bench, path, other)


def add_link(bench: Workbench, path: str, link: Link) -> None:
    """Write a link where a person would: on the end of a chain, in a fan-out, before a chain, or on a new line."""
    sheet, draft = bench.sheet(path), bench.draft
    at, new = (*sheet.at, "wires"), Chain(link[:1], link[1:])
    lines = {index: chains_of(links_in(line)) for index, line in enumerate(bench.own_list(sheet, "wires"))}
    lines = {index: chains[0] for index, chains in lines.items() if len(chains) == 1}
    earlier = [(index, longer) for index, chain in lines.items() if (longer := chain.then(new))]
    home, new = min(earlier, key=lambda pair: len(pair[1].ends), default=(None, new))
    later = [(index, longer) for index, chain in lines.items() if index != home and (longer := new.before(chain))]
    later = [(index, longer) for index, longer in later if home is None or not draft.comment((*at, index))]
    index, new = later[0] if later else (None, new)
    joined = [line for line in (home, index) if line is not None]
    if not joined:
        bench.append(sheet, "wires", str(new))
    else:
        draft.put((*at, joined[0]), str(new))
    for line in joined[1:]:
        draft.remove((*at, line))


def connect(bench: Workbench, source: str, sink: str) -> None:
    start, feed = bench.catalogue.source(source)
    group, sink = _meeting_place(bench, start, sink)
    link = _source_end(bench, group, feed.name), short_name(group, sink, as_source=False)
    wires = _wires_into(bench, sink)
    if [(other, source_name(other, old[0])) for other, old in wires] == [(group, feed.name)]:
        return
    name, outputs = link[1].path, section(bench.spot(group.path).whole, "outputs")
    is_output = name in group.outputs and sink == group.inside(name)
    if is_output and name in group.children and link[0].path.partition(".")[0] != name:
        raise InputError(f"the output {name} has the name of the block that gives it.", "Rename one of them.")
    _cut(bench, sink, wires)
    if any(other is not group for other, _ in _wires_into(bench, sink)):
        raise _inherited(sink)
    if is_output and isinstance(outputs.get(name, {}), str | None):
        put_port(bench, group.path, "outputs", name, str(link[0]))
    else:
        add_link(bench, group.path, link)


def _meeting_place(bench: Workbench, start: Group, sink: str) -> tuple[Group, str]:
    """The innermost diagram that can name both ends of a wire, and the full name of its sink."""
    around = [group for group in start.lineage if isinstance(group, Group)]
    sheets = list(bench.catalogue.sheets_around(parse_end(sink).path))
    model = next(group for group in sheets if not group.parent)
    if model is around[-1]:
        end, found = bench.catalogue.sink(sink)
        return next(group for group in around if group in end.lineage), found.name
    for group in around:
        if group in sheets:  # It is a live parameter of a model.
            return group, Sink(*find_sink(group, End(relative(sink, group.path)))).name
    raise InputError(f"a wire cannot leave the model {around[-1].path}.", "Give the model an output.")


def _source_end(bench: Workbench, group: Group, name: str) -> End:
    """A source as the wires name it already, or else as a person would."""
    written = [source for source, _ in links_of(bench.spot(group.path).own) if source_name(group, source) == name]
    return written[0] if written else short_name(group, name, as_source=True)


def _wires_into(bench: Workbench, sink: str) -> list[tuple[Group, Link]]:
    """The links that end at an input, each with the diagram that gives it. Of inherited ones, the last counts."""
    found = []
    for group in bench.catalogue.sheets_around(sink):
        try:
            sheet = bench.spot(group.path)
        except InputError:  # It lies in a subsystem that a parameter names.
            continue
        for diagram in (sheet.own, sheet.whole):
            if links := [link for link in links_of(diagram) if _ends_at(group, link, sink)]:
                found += [(group, link) for link in (links if diagram is sheet.own else links[-1:])]
                break
    return found


def _ends_at(group: Group, link: Link, sink: str) -> bool:
    is_namesake = link[1].path in group.namesakes and str(link[0]) == group.namesakes[link[1].path]
    return sink == (group.inside(link[1].path) if is_namesake else sink_name(group, link[1]))


def _cut(bench: Workbench, sink: str, wires: list[tuple[Group, Link]]) -> None:
    for group, _ in wires:
        change_links(bench, group.path, lambda link, group=group: [] if _ends_at(group, link, sink) else [link])


def _full_sink(bench: Workbench, sink: str) -> str:
    """A faulty wire may end at a port that is not there, and can be taken away all the same."""
    with suppress(InputError):
        return sink if _wires_into(bench, sink) else bench.catalogue.sink(sink)[1].name
    return sink


def _wired(bench: Workbench, sink: str) -> list[tuple[Group, Link]]:
    if not (wires := _wires_into(bench, sink)):
        raise InputError(f"no wire ends at {sink}.", "Name the input at which the wire ends.")
    return wires


def _inherited(sink: str) -> InputError:
    mend = "Draw another wire into that input in the same diagram, or delete a block at its end, or edit that file."
    return InputError(f"the wire into {sink} comes from another file, and this one cannot take it away.", mend)


def disconnect(bench: Workbench, sink: str) -> None:
    sink, before = _full_sink(bench, sink), bench.draft.text
    wires = _wired(bench, sink)
    if any(link[1].path in group.namesakes and sink == group.inside(link[1].path) for group, link in wires):
        raise InputError(f"the output {sink} has the name of the block that gives it.", "Rename or delete it.")
    _cut(bench, sink, wires)
    if bench.draft.text == before:
        raise _inherited(sink)
    if _wires_into(bench, sink):
        bench.note(f"{sink} has the wire of the base again.")


def wire_into(bench: Workbench, sink: str) -> tuple[Group, Link]:
    return _wired(bench, _full_sink(bench, sink))[0]


def insert(bench: Workbench, block: str, onto: str) -> None:
    """Lead the wire that ends at an input through a block: in at its first free input, and out at its first output."""
    sink, element = _full_sink(bench, onto), bench.catalogue.element(block)
    group, link = _wired(bench, sink)[0]
    if element.parent is not group or element.name not in group.children:
        raise InputError(f"{block} and that wire are not in the same diagram.", "Drop it on a wire beside it.")
    source = source_name(group, link[0])
    if is_under(source, block) or is_under(sink, block):
        raise InputError(f"{block} is at an end of that wire already.", "Drop it on another wire.")
    inputs = [f"{block}.{port}" for port in element.inputs if not _wires_into(bench, f"{block}.{port}")]
    outputs = [f"{block}.{port}" for port in (element.main_outputs if isinstance(element, Node) else element.outputs)]
    if not inputs or not outputs:
        lack = "no output" if inputs else "no free input"
        raise InputError(f"{block} has {lack}, so a wire cannot run through it.", "Put it beside the wire.")
    way_in, way_out = _first_fitting(bench, inputs, source, "output"), _first_fitting(bench, outputs, sink, "input")
    links = [(link[0], short_name(group, way_in, False)), (short_name(group, way_out, True), link[1])]
    if link in links_of(bench.spot(group.path).own) and link[1].path not in group.namesakes:
        change_links(bench, group.path, lambda old: links if old == link else [old])
    else:
        connect(bench, source, way_in)
        connect(bench, way_out, sink)


def _first_fitting(bench: Workbench, ports: list[str], other: str, side: str) -> str:
    with suppress(InputError):
        fitting = bench.catalogue.fitting(other, side) if len(ports) > 1 else []
        ports = [port for port in ports if port in fitting] or ports
    return ports[0]


def put_port(bench: Workbench, path: str, side: str, name: str, signal: str | None = None) -> None:
    """Write an input or an output of a diagram, in a list or a mapping as the others are."""
    sheet = bench.sheet(path)
    if sheet.parent and sheet.is_override:
        raise InputError(f"the ports of {path} come from another file.", "Change them there.")
    written = bench.draft.get((*sheet.at, side))
    if isinstance(written, Mapping) or (signal and not written):
        bench.put(sheet, (side, name), signal)
    else:
        if name not in listed(written):
            bench.append(sheet, side, name)
        if signal:
            add_link(bench, path, (parse_end(signal), End(name)))
