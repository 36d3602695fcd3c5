"""Where things stand on a sheet: each in a column, at a height that Graphviz finds."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx

from .sheets import End, Sheet
from .symbols import PITCH, Symbol

GAP = 4
"""The least room between two things in a column. With it, lanes and terminals stand as close as ports do."""
PADDING = 6
"""The further room above and below a block."""
_THIN = PITCH - GAP
_LANE = Symbol(0, _THIN, [], {"u": [(0, _THIN / 2)]}, {"y": (0, _THIN / 2)})


@dataclass(frozen=True)
class Heights:
    tops: dict[str, float]
    """Of each symbol."""
    lanes: dict[tuple[End, int], float]
    """Of the wire from a source, where it passes through a column."""


def columns_of(sheet: Sheet) -> dict[str, int]:
    """Signals flow to the right, from the inlets in the first column to the outlets in the last."""
    graph = nx.DiGraph()
    graph.add_nodes_from([*sheet.inlets, *sheet.group.children, *sheet.outlets])
    graph.add_edges_from((link.source[0], link.sink[0]) for link in sheet.links)
    graph.remove_edges_from([*nx.selfloop_edges(graph), *graph.out_edges(sheet.outlets)])
    _open_loops(graph)
    order = list(nx.topological_sort(graph))
    first = 1 if sheet.inlets else 0
    column = dict.fromkeys(sheet.inlets, 0)
    for name in order:
        column.setdefault(name, max((column[before] + 1 for before in graph.pred[name]), default=first))
    last = max(column[name] for name in sheet.group.children) + 1
    column |= dict.fromkeys(sheet.outlets, last)
    for name in reversed(order):  # A source stands just before what it feeds.
        takers = [column[after] for after in graph.succ[name] if after not in sheet.outlets]
        if takers and name not in sheet.inlets and _is_fed_by_sources_alone(graph, name, sheet):
            column[name] = min(takers) - 1
    return column


def _is_fed_by_sources_alone(graph: nx.DiGraph, name: str, sheet: Sheet) -> bool:
    return all(graph.out_degree(before) == 1 and before not in sheet.inlets for before in nx.ancestors(graph, name))


def _open_loops(graph: nx.DiGraph) -> None:
    """Remove the feedback. A loop starts at the first listed of its blocks that is fed from outside it."""
    position = {name: number for number, name in enumerate(graph)}
    while loops := [part for part in nx.strongly_connected_components(graph) if len(part) > 1]:
        for loop in loops:
            entries = [name for name in loop if set(graph.pred[name]) - loop]
            head = min(entries or loop, key=position.__getitem__)
            graph.remove_edges_from([(name, head) for name in loop])


def heights_of(sheet: Sheet, symbols: Mapping[str, Symbol], column: Mapping[str, int]) -> Heights:
    """Order each column so that few wires cross, and set it so that many run straight."""
    import pygraphviz

    things: dict[str | tuple[End, int], Symbol] = {**symbols}
    hops = {}
    for link in sheet.links:
        start, end = column[link.source[0]], column[link.sink[0]]
        lanes = [(link.source, between) for between in range(start + 1, end)]
        things |= dict.fromkeys(lanes, _LANE)
        if start < end:
            tails, heads = (
                [link.source, *((lane, "y") for lane in lanes)],
                [*((lane, "u") for lane in lanes), link.sink],
            )
            hops |= dict.fromkeys(zip(tails, heads, strict=True))

    # Graphviz is given numbers and sizes alone, so no name or title can mean anything to it.
    ids = {key: f"n{number}" for number, key in enumerate(things)}
    lines = [f"{ids[key]} [label=<{_table(symbol)}>]" for key, symbol in things.items()]
    count = max(column.values()) + 1
    for number in range(count):
        members = [ids[key] for key in things if (column[key] if isinstance(key, str) else key[1]) == number]
        lines.append(f'{{rank=same; c{number} [label="", shape=point]; {"; ".join(members)}}}')
    lines += [f"c{number} -> c{number + 1}" for number in range(count - 1)]
    for (tail, out), (head, into) in hops:
        leaves, arrives = things[tail].outputs[out][1], things[head].inputs[into]
        # Long wires run straightest; a wire that turns into a junction anyway matters least.
        weight = 8 if things[tail] is things[head] is _LANE else 2 if len(arrives) > 1 else 3
        lines.append(f"{ids[tail]}:p{leaves:.0f}:e -> {ids[head]}:p{arrives[0][1]:.0f}:w [weight={weight}]")
    options = f"rankdir=LR; splines=none; nodesep={GAP / 72}; nslimit=20; node [shape=plain]"
    graph = pygraphviz.AGraph(string=f"digraph {{{options}; {'; '.join(lines)}}}")
    graph.layout("dot")
    middles = {key: -float(graph.get_node(ids[key]).attr["pos"].split(",")[1]) for key in things}
    tops = {key: round(middles[key] - symbol.height / 2) for key, symbol in things.items()}

    for (tail, out), (head, into) in sorted(hops, key=lambda hop: _column(hop[1][0], column)):
        step = tops[tail] + things[tail].outputs[out][1] - tops[head] - things[head].inputs[into][0][1]
        tops[head] += step if abs(step) <= 2 else 0  # Graphviz rounds, which would leave a kink.
    return Heights(
        {key: top for key, top in tops.items() if isinstance(key, str)},
        {key: top + _THIN / 2 for key, top in tops.items() if not isinstance(key, str)},
    )


def _column(key: str | tuple[End, int], column: Mapping[str, int]) -> int:
    return column[key] if isinstance(key, str) else key[1]


def _table(symbol: Symbol) -> str:
    """An empty table as high as the symbol, with a thin row at the height of each port."""
    ports = sorted({round(y) for _, y in [*symbol.outputs.values(), *(path[0] for path in symbol.inputs.values())]})
    padding = PADDING if symbol.height > _THIN else 0
    rows = []
    for above, y in pairwise([-padding, *ports, round(symbol.height) + padding + 1]):
        rows += [("", y - above - 1), (f' port="p{y}"', 1)]
    cells = [
        f'<tr><td{port} fixedsize="true" width="40" height="{high}"></td></tr>' for port, high in rows[:-1] if high > 0
    ]
    return f'<table border="0" cellspacing="0" cellpadding="0">{"".join(cells)}</table>'
