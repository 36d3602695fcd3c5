"""Looking values up in a table."""

import numpy as np

from ..graph import Block, InputError, Vector


def check_one_unit(block: Block, *parameters: str) -> None:
    """Values that all end up on one wire must be of one kind, and on one scale."""
    written = [(name, quantity) for name in parameters for quantity in block.written.get(name, [])]
    given = {quantity.unit.working(): f"{quantity} in {name}" for name, quantity in written if quantity.unit}
    if len(given) > 1:
        raise InputError(f"it has both {' and '.join(list(given.values())[:2])}.", "Give them in one unit.")


def check_table(points: Vector, values: Vector, name: str, repeats: bool = False) -> None:
    """`name` is what the diagram calls the points."""
    if len(points) != len(values):
        raise InputError(f"there are {len(points)} {name} and {len(values)} values.", "Give a value for each.")
    if len(points) < 2 or not np.isfinite(points).all() or not np.isfinite(values).all():
        raise InputError("a table needs two or more rows of finite numbers.", "For a constant, give one number.")
    rises = np.diff(points) >= 0 if repeats else np.diff(points) > 0
    if not rises.all():
        after = int(np.argmin(rises))
        raise InputError(
            f"the {name} must rise, and {points[after + 1]:g} follows {points[after]:g}.", "Sort the table."
        )


def bisect(points: Vector, x: float) -> int:
    """As `segment`, without its first guess, for which a small processor needs 2 kB of library code."""
    low, high = 0, len(points) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if x < points[middle]:
            high = middle
        else:
            low = middle
    return low


def segment(points: Vector, x: float) -> int:
    """The i for which points[i] <= x < points[i + 1], or the nearest one."""
    last = len(points) - 1
    if x >= points[last]:
        return last - 1
    if not x > points[0]:
        return 0
    # Most tables are evenly spaced, and then the first guess is right.
    low, high = 0, last
    i = min(int((x - points[0]) / (points[last] - points[0]) * last), last - 1)
    while not points[i] <= x < points[i + 1]:
        if x < points[i]:
            high = i
        else:
            low = i + 1
        i = (low + high) // 2
    return i


def extrapolate(points: Vector, values: Vector, x: float) -> float:
    """Linear between the points, and along the end segments beyond them."""
    return on_segment(points, values, segment(points, x), x)


def on_segment(points: Vector, values: Vector, i: int, x: float) -> float:
    return values[i] + (values[i + 1] - values[i]) * (x - points[i]) / (points[i + 1] - points[i])


def interpolate(points: Vector, values: Vector, x: float) -> float:
    """Linear between the points, and level beyond them."""
    last = len(points) - 1
    if x >= points[last]:
        return values[last]
    if x <= points[0]:
        return values[0]
    return extrapolate(points, values, x)
