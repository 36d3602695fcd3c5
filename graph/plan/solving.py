"""Reading `solver:` and `tolerance:`, which say how time passes between the rows."""

from ..block.settings import read_number, shown
from ..block.units import ONE
from ..errors import InputError, located, suggest
from ..files.data import Entries, place_of
from .network import Group, Solver

SOLVER_KEYS = ("solver", "tolerance")
METHODS = ("sampled", "rk4", "adaptive", "stiff")
"""Each can do what those before it can."""
TOLERANCE = 1e-8
_OTHER_NAMES = {
    "adaptive": ("ode45", "ode23", "ode113", "rk45", "rk23", "dopri5", "dop853", "auto", "variable"),
    "stiff": ("ode15s", "ode23s", "ode23t", "ode23tb", "radau", "bdf", "lsoda", "implicit"),
    "rk4": ("ode4",),
    "sampled": ("euler", "ode1", "discrete", "none"),
}


def choose_solver(group: Group, given: Entries, around: Group | None) -> None:
    """A subsystem, or a model, has the solver of the diagram `around` it, unless it has a dt or a solver of its own."""
    outer = around.solver if around else None
    method, place = given.get("solver"), place_of(given, "solver")
    if method is None:
        group.may_be_solved &= around is None or around.may_be_solved
        method = outer.method if outer and group.may_be_solved else "sampled"
    elif method not in METHODS:
        ours = [name for name, others in _OTHER_NAMES.items() if str(method).lower() in others]
        mend = f"Here that is {ours[0]}." if ours else suggest(method, METHODS, "The solvers")
        raise InputError(f"there is no solver {shown(method)}.", mend, place)
    else:
        group.may_be_solved = method != "sampled"
    tolerance = outer.tolerance if outer else TOLERANCE
    with located(place_of(given, "tolerance"), "tolerance"):
        if given.get("tolerance") is not None:
            tolerance = read_number(given["tolerance"], ONE)
            if not 1e-13 <= tolerance <= 0.1:
                raise InputError(f"it cannot be {tolerance:g}.", "Give from 1e-13 to 0.1.")
            if method == "sampled" and given.get("solver") is None:
                raise InputError("there is no solver for it to apply to.", "Add solver: adaptive.")
    if method == "sampled":
        return
    if outer and group.parent and outer.every == group.every:
        # Holding the wires between the two would spoil both, so they are solved as one.
        outer.method, outer.tolerance = max(outer.method, method, key=METHODS.index), min(outer.tolerance, tolerance)
        group.solver = outer
    else:
        group.solver = Solver(method, tolerance, group.dt, group.every, place if "solver" in given else group.place)
