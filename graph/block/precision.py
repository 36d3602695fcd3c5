"""For step methods that must also work in an export in single precision. Anywhere else, these change nothing."""

from typing import Self


class ByPrecision(float):
    """A constant with another value in single precision, such as a nudge that must stand clear of rounding."""

    single: float

    def __new__(cls, double: float, single: float = 0.0) -> Self:
        constant = super().__new__(cls, double)
        constant.single = single
        return constant


IS_SINGLE = ByPrecision(0.0, single=1.0)


def residue(state: float) -> float:
    """What rounding has left out of a state since it was last set.

    In single precision, a state that changes by `+=` or `-=` keeps this beside it, so that small terms add up.
    """
    return 0.0
