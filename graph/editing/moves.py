"""The full names that change when a block or a port gets another path."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from ..block.model import Model
from ..plan.network import Group, Node, is_under
from .mentions import OF_MODEL, OF_MODELS_PORTS, Kind
from .ports import Catalogue, joined, relative

_SUFFIXES = ("_std", "_innovation", "_innovation_std", "_slopes")
"""What a block adds to a name in its model, to name a port of its own."""
_OF_PORTS: tuple[Kind, ...] = ("wire", "signal")


@dataclass(frozen=True)
class Move:
    """One full name that becomes another, with all that lies under it."""

    old: str
    new: str
    kinds: Collection[Kind]
    is_port: bool = False
    namesake_in: str | None = None
    """The diagram in which a block and an output share this name. Only from outside is it the output's."""
    only_under: bool = False
    """True if the name by itself means something else."""

    def applies(self, name: str, kind: Kind, origin: str) -> bool:
        if kind not in self.kinds or not is_under(name, self.old) or is_under(origin, self.old):
            return False
        if name == self.old and self.only_under:
            return False
        is_output = name == self.old and origin != self.namesake_in and kind in _OF_PORTS
        return self.namesake_in is None or is_output == self.is_port


def moved(name: str, kind: Kind, origin: str, moves: list[Move]) -> str | None:
    """What becomes of a name that starts from `origin`. None if no move concerns it."""
    full = joined(origin, name)
    move = next((move for move in moves if move.applies(full, kind, origin)), None)
    return move and relative(move.new + full[len(move.old) :], origin)


def moves_of(catalogue: Catalogue, sheet: Group, name: str, new: str, is_port: bool = False) -> list[Move]:
    """The first is that of the thing itself. Its new name may be a path."""
    kinds: tuple[Kind, ...] = _OF_PORTS if is_port else (*_OF_PORTS, "setting", "block")
    move = Move(sheet.inside(name), sheet.inside(new), kinds, is_port, sheet.path if name in sheet.namesakes else None)
    moves = [move]
    for outer, element in catalogue.elements.items():
        if outer and outer != move.old and is_under(move.old, outer):
            if not is_port:
                moves.append(_seen_as(move, outer, f"{outer}.each", ["setting"]))
            if isinstance(element, Node):
                moves += _moves_of_owner(element, sheet, move)
    return moves


def _seen_as(move: Move, outer: str, prefix: str, kinds: Collection[Kind], suffix: str = "") -> Move:
    """The same move, where `prefix` stands for the path `outer`."""
    old, new = (joined(prefix, relative(path, outer)) + suffix for path in (move.old, move.new))
    return Move(old, new, kinds)


def _moves_of_owner(owner: Node, sheet: Group, move: Move) -> Iterator[Move]:
    """A block names its own ports, and the keys under `estimate` and the like, after what its model holds."""
    model = f"{owner.path}.model"
    if move.is_port and sheet.path != model:
        return
    keys = OF_MODELS_PORTS if move.is_port else (*OF_MODEL, "each")
    moves = [_seen_as(move, model, f"{owner.path}.{key}", ["setting"]) for key in keys]
    moves.append(_seen_as(move, model, owner.path, _OF_PORTS))
    planned, name = getattr(owner.block, "model", None), relative(move.old, model)
    others = [*sheet.inputs, *sheet.outputs, *(planned.short_names if isinstance(planned, Model) else ())]
    if not move.is_port and name in others:  # By that name, the owner means a port, a state or a parameter.
        yield from (replace(one, only_under=True) for one in moves)
    else:
        yield from moves
        yield from (_seen_as(move, model, owner.path, _OF_PORTS, suffix) for suffix in _SUFFIXES)
