"""The Block class and the decorators that mark its outputs."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, ClassVar, TypeVar

from .fields import scratch
from .part import Part
from .ports import Ports, Wired
from .precision import IS_SINGLE
from .units import Quantity, Unit

Method = TypeVar("Method", bound=Callable[..., Any])


def stage(kind: str) -> Callable[[Method], Method]:
    """Mark a method for the engine to call.

    A `reset` follows the return of the states to their first values. Under a solver, an `ending` gets the inputs as
    they are at the very end of a step, and a `jump` returns the time of the block's next jump.
    """

    def mark(method: Method) -> Method:
        setattr(method, "stage", kind)  # noqa: B010
        return method

    return mark


def output(method: Method) -> Method:
    """Make a method an output port. Its arguments are the inputs that it depends on in this step."""
    return stage("output")(method)


def constraint(method: Method) -> Method:
    """Make an output take whatever value brings the method's result to zero.

    The argument with the method's own name is the value being tried.
    """
    return stage("constraint")(method)


def derivative(state: str, lower: str = "", upper: str = "") -> Callable[[Method], Method]:
    """Make a method the rate of change of a state, which a solver then integrates.

    `lower` and `upper` name the parameters, if any, that the state is kept between.
    """

    def mark(method: Method) -> Method:
        setattr(method, "moves", (state, lower, upper))  # noqa: B010
        return stage("derivative")(method)

    return mark


class Block(Part):
    """The base class of every block.

    These methods run at each step, in either engine. Their arguments are the block's inputs.

    - `check`: raise OutOfRange if the block has left its valid range.
    - `solve`: work that outputs and `update` share. It writes only scratch fields.
    - any `@output`: return a port's value, and change no state.
    - `done`: return True to make this row the last of the run.
    - `update`: advance the state to the next step.
    - any `@derivative`: return the rate of change of a state. Under a solver it overrules `update` for that state.

    The methods below are ordinary Python, and run before the first step.
    """

    shared = ("wired", "written")
    elementwise: ClassVar[bool] = False
    """True for a scalar block that, given vectors, is repeated once for each element."""

    port_names: ClassVar[tuple[str, str]] = ("", "")
    """For its help: its inputs and its outputs in words, where `ports` names them and its methods do not."""

    goes_on_with: ClassVar[str] = "`hold: true`"
    """For a block that `ends`: the setting that lets a run go on past that."""

    smoothed: ClassVar[Mapping[str, float]] = {}
    """Values of live parameters under which it is linearised, where its own would make a staircase of it."""

    delays_by: ClassVar[str] = ""
    """For a transport delay from `u` to `y`: the parameter that has its time, so that a loop's margins are exact."""

    follows: ClassVar[tuple[str, ...]] = ()
    """Parameters that it takes from the nearest block upstream that has them all, unless the diagram sets its own."""

    follows_live: ClassVar[tuple[str, ...]] = ()
    """Those of them for which it shares a wire into that block. With no wire, they are fixed in both."""

    follows_downstream: ClassVar[bool] = False
    """True if it looks for that block among those that it feeds, too."""

    when_disabled: ClassVar[str] = ""
    """A warning to follow its name if it has an `enable`, where holding its outputs is seldom what was meant."""

    looks_back: ClassVar[bool] = False
    """True for a block that starts from its first input until it has `started`. It gets the one before time 0."""

    holds_its_outputs: ClassVar[bool] = False
    """True for a source whose value stands for a whole step, so that a solver does not ask for it in between."""

    drawn_as: Any = None
    """Its Icon in a drawing, or a class method that makes one from its `Written` parameters."""

    role_in_loop: ClassVar[str] = ""
    """For a drawing: "controller" or "sensor" (or an estimator), if it has a state and yet is no part of the plant."""

    dt: float
    """The block's own step, in seconds."""
    time: float
    """The time of this step, in seconds."""
    wired: Wired
    """The block's wires, from `setup` on."""
    written: dict[str, list[Quantity]]
    """The numbers in each parameter as they were written, with their units."""

    @classmethod
    def variant(cls, settings: Mapping[str, Any]) -> type["Block"]:
        """The class that serves these settings, where they decide what the methods take.

        They include the block's `dt` in seconds, and the `solver` that it is under, or None.
        """
        return cls

    @classmethod
    def defaults(cls, settings: Mapping[str, Any]) -> Mapping[str, Any]:
        """Settings to use where the diagram gives none, such as those in a cell file."""
        return {}

    def copies_of_model(self) -> tuple[int, Any] | None:
        """The `copies:` and `each:` of its model, if it steps many at once. Parameters above the model are read."""
        return None

    def ports(self, wired: Wired) -> Ports:
        """Types that depend on parameters or wires. Called again as more becomes known of the wires."""
        return {}

    def setup(self) -> None:
        """Check the parameters against each other, prepare arrays, and set the first state."""

    def looped(self, inputs: frozenset[str]) -> None:
        """Called after `setup` if an algebraic loop through this block solves for these of its inputs."""

    def straighten(self) -> None:
        """Called after `setup` if the block is to be linearised: each element of a state must then keep its meaning."""

    def is_continuous(self) -> bool:
        """Whether it stands for something that moves between the rows."""
        return _has_moving_method(type(self))

    def set_in_stone(self) -> Iterable[str]:
        """After `setup`: live parameters that this one block cannot follow after all, as it was set up."""
        return ()

    def doubts(self, stated: Mapping[str, Unit]) -> Iterable[str]:
        """Warnings, each to follow the block's name. `stated` has the units that the diagram gives its outputs."""
        return ()

    def doubts_when_sampled(self) -> Iterable[str]:
        """More warnings, for where no solver evaluates it between the rows."""
        return ()

    def remarks(self, states: Mapping[str, Any]) -> Iterable[str]:
        """Warnings to give once a run is over, from the last value of each of its `states`."""
        return ()

    def is_steady_over(self, period: float) -> bool:
        """Whether a sample of its outputs once in each `period` stands for all of that period."""
        return False

    def ends(self) -> float | None:
        """The time at which this block runs out of data, if it does."""
        return None

    def tuning(self) -> Mapping[str, Mapping[str, float]]:
        """What a filter over this block assumes unless told: `std` and `drift` by state or output."""
        return {}

    def unit_of(self, parameter: str) -> Unit | None:
        """The unit of a parameter's numbers, if they were written with one and agree on it."""
        units = {quantity.unit.working() for quantity in self.written.get(parameter, []) if quantity.unit}
        return units.pop() if len(units) == 1 else None


@cache
def _has_moving_method(cls: type[Block]) -> bool:
    return any(hasattr(member, "moves") for base in cls.__mro__ for member in vars(base).values())


class Switching(Block):
    """A source that jumps at set times. At such a time it has two values, and the engine says which it wants."""

    LEAN: ClassVar[float] = 1e-6
    lean: float = scratch(LEAN)
    """In steps: a little above 0 for the value after a jump, and a little below for the one before."""

    def instant(self) -> float:
        """The time to compare with the times of its jumps. In floats, 3 * 0.3 falls short of 0.9."""
        is_on_a_row = IS_SINGLE and abs(self.lean) < 2 * self.LEAN  # A month's time then has fewer digits to spare.
        return self.time + (1000 * self.lean if is_on_a_row else self.lean) * self.dt
