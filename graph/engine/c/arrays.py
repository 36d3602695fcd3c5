"""Arrays in C: their elements, their slices, and NumPy's arithmetic on those of a fixed shape."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import NamedTuple

from .body import Body
from .scalars import both, called, choose, compare, convert, extreme, operate, to_store
from .values import (
    Array,
    Formula,
    Group,
    Kind,
    Length,
    Number,
    Untranslatable,
    Value,
    as_length,
    as_number,
    described,
    whole,
)

Numbers = Array | Formula


class Slice(NamedTuple):
    start: Number | None
    stop: Number | None
    step: int


Index = Number | Slice | None
"""None is a new axis."""


def steps_of(body: Body, array: Array) -> list[Number]:
    if array.steps is not None:
        return list(map(whole, array.steps))
    steps = [whole(1)] if array.shape else []
    for length in reversed(array.shape[1:]):
        steps.insert(0, operate(body, "*", as_number(length), steps[0]))
    return steps


def position(body: Body, array: Array, indices: Sequence[Number]) -> Number:
    total = array.start or whole(0)
    for index, step in zip(indices, steps_of(body, array), strict=False):
        total = operate(body, "+", total, operate(body, "*", index, step))
    return total


def address(body: Body, array: Array) -> str:
    body.note_read(array)
    return array.code if array.start is None or array.start.known == 0 else f"&{array.code}[{array.start.code}]"


def element(body: Body, array: Numbers, indices: Sequence[Number]) -> Number:
    if isinstance(array, Formula):
        return array.at(indices)
    if 0 in array.shape or array.code == "NULL":  # This line can never be reached.
        return body.target.literal(0, array.kind)
    body.note_read(array)
    return Number(f"{array.code}[{position(body, array, indices).code}]", array.kind)


def put(body: Body, array: Array, indices: Sequence[Number], number: Number) -> None:
    body.note_write(array)
    if 0 not in array.shape and array.code != "NULL":
        body.line(f"{element(body, array, indices).code} = {to_store(body, number, array.kind, 'an array').code};")


def checked_index(body: Body, index: Number, length: Length) -> Number:
    """The library's own indices are known to be right, and count from the end only where they are written so."""
    if index.kind >= Kind.REAL:
        raise Untranslatable("an index is a float", "Write int(...) round it.")
    size = as_number(length)
    if index.kind is Kind.BOOL:
        index = body.hold(convert(body, index, Kind.INDEX), "at")
    if index.known is not None and index.known < 0:
        index = operate(body, "+", size, index)
    elif body.checked and index.known is None:
        index = body.simple(index, "at")
        is_from_end = compare(body, "<", index, whole(0))
        index = body.hold(choose(body, is_from_end, operate(body, "+", index, size), index), "at")
    if body.checked or body.target.checks_all:
        is_outside = both(body, "||", compare(body, "<", index, whole(0)), compare(body, ">=", index, size))
        body.fail_if(is_outside, IndexError, "index is out of bounds")
        return whole(0) if is_outside.known else index
    return index


def pick(body: Body, value: Numbers, indices: Sequence[Index]) -> Value:
    """An element, or a view of some."""
    view = view_of(body, stored(body, value), indices)
    return view if view.shape else element(body, view, [])


def view_of(body: Body, array: Array, indices: Sequence[Index]) -> Array:
    """One element is an array of no dimensions."""
    if sum(index is not None for index in indices) > len(array.shape):
        raise Untranslatable(
            f"it gives too many indices to an array of {len(array.shape)} dimensions", "Take one away."
        )
    axes = iter(zip(array.shape, steps_of(body, array), strict=True))
    start, kept = array.start or whole(0), []
    for index in indices:
        if index is None:
            kept.append((1, whole(0)))
            continue
        length, step = next(axes)
        if isinstance(index, Slice):
            first, count = _span(body, index, length)
            kept.append((count, operate(body, "*", step, whole(index.step))))
        else:
            first = checked_index(body, index, length)
        start = operate(body, "+", start, operate(body, "*", first, step))
    return viewed(body, replace(array, start=start), [*kept, *axes])


def viewed(body: Body, array: Array, axes: Sequence[tuple[Length, Number]]) -> Array:
    """The same memory, with this length and this step along each axis."""
    view = replace(array, shape=tuple(length for length, _ in axes), steps=None)
    if all(n == 1 or step.code == usual.code for (n, step), usual in zip(axes, steps_of(body, view), strict=True)):
        return view
    if any(step.known is None for _, step in axes):
        raise Untranslatable("it takes a column or the transpose of a table", "Index the table element by element.")
    return replace(view, steps=tuple(step.known for _, step in axes))


def _span(body: Body, part: Slice, length: Length) -> tuple[Number, Length]:
    """Where a slice starts, and how long it is."""
    ends = [part.start, part.stop]
    if isinstance(length, int) and all(end is None or end.known is not None for end in ends):
        first, last = (end and int(end.known) for end in ends)
        chosen = range(length)[slice(first, last, part.step)]
        return whole(chosen.start if chosen else 0), len(chosen)
    if part.step != 1:
        raise Untranslatable("a slice has a step, and ends that are not fixed", "Write a loop.")
    size = as_number(length)
    start, stop = (
        usual if end is None else body.hold(called("slice_end", Kind.INDEX, end, size), "end")
        for end, usual in zip(ends, (whole(0), size), strict=True)
    )
    return start, as_length(body.simple(extreme(body, "max", operate(body, "-", stop, start), whole(0)), "length"))


@contextmanager
def every(body: Body, shape: Sequence[Length]) -> Iterator[list[Number]]:
    """Loops over all the elements of a shape."""
    with ExitStack() as loops:
        if 0 in shape:
            loops.enter_context(body.aside())
        yield [loops.enter_context(body.counting(length)) for length in shape]


def numbers(body: Body, value: Value) -> Number | Numbers:
    """A value that arithmetic can take. A tuple or a list becomes an array."""
    if isinstance(value, Number | Array | Formula):
        return value
    if not isinstance(value, Group) or not value.items:
        raise Untranslatable(f"it does arithmetic on {described(value)}", "Use numbers and arrays.")
    items = [numbers(body, item) for item in value.items]
    if len({shape_of(item) for item in items}) > 1:
        raise Untranslatable("the rows of an array differ in length", "Make them equal.")
    array = body.buffer((len(items), *shape_of(items[0])), max(item.kind for item in items))
    for place, item in enumerate(items):
        with every(body, shape_of(item)) as indices:
            put(body, array, [whole(place), *indices], at(body, item, indices))
    return array


def shape_of(value: Number | Numbers) -> tuple[Length, ...]:
    return () if isinstance(value, Number) else value.shape


def at(body: Body, value: Number | Numbers, indices: Sequence[Number]) -> Number:
    """The element that goes with these indices of a larger shape, as NumPy broadcasts."""
    if isinstance(value, Number):
        return value
    own = indices[len(indices) - len(value.shape) :]
    return element(body, value, [whole(0) if n == 1 else index for n, index in zip(value.shape, own, strict=True)])


def same_length(body: Body, a: Length, b: Length) -> Length:
    if isinstance(a, int) and isinstance(b, int) and a != b:
        raise Untranslatable(f"it combines arrays of lengths {a} and {b}", "Make their shapes agree.")
    if a != b:
        body.fail_if(
            compare(body, "!=", as_number(a), as_number(b)), ValueError, "the shapes of two arrays do not agree"
        )
    return a if isinstance(a, int) else b


def any_indices(count: int) -> list[Number]:
    """Stand-ins, with which to find the kind of an element."""
    return [Number(f"i{axis}", Kind.INDEX) for axis in range(count)]


def each(body: Body, function: Callable[..., Number], *values: Value) -> Number | Formula:
    """A function of numbers, element by element."""
    operands = [numbers(body, value) for value in values]
    if all(isinstance(operand, Number) for operand in operands):
        return function(*operands)
    operands = [body.simple(x) if isinstance(x, Number) else x for x in operands]
    shape: list[Length] = [1] * max(len(shape_of(operand)) for operand in operands)
    for operand in operands:
        for axis, length in enumerate(shape_of(operand), len(shape) - len(shape_of(operand))):
            if shape[axis] == 1:
                shape[axis] = length
            elif length != 1:
                shape[axis] = same_length(body, shape[axis], length)

    def work_out(indices: Sequence[Number]) -> Number:
        return function(*(at(body, operand, indices) for operand in operands))

    with body.aside():
        kind = work_out(any_indices(len(shape))).kind
    return Formula(kind, tuple(shape), work_out)


def copied(body: Body, value: Numbers, kind: Kind | None = None) -> Array:
    array = body.buffer(value.shape, value.kind if kind is None else kind)
    with every(body, value.shape) as indices:
        put(body, array, indices, element(body, value, indices))
    return array


def stored(body: Body, value: Numbers) -> Array:
    return value if isinstance(value, Array) else copied(body, value)


def fill(body: Body, array: Array, value: Value) -> None:
    """array[...] = value"""
    source = numbers(body, value)
    origins = source.origins if isinstance(source, Array) else frozenset()
    if isinstance(source, Number):
        source = body.simple(source)
    elif {origin.kind for origin in origins} != {"fresh"} or origins & array.origins:
        # It may be made from the very numbers that it replaces.
        source = copied(body, source)
    if len(shape_of(source)) > len(array.shape):
        raise Untranslatable("it stores an array in one of fewer dimensions", "Make their shapes agree.")
    for own, theirs in zip(reversed(array.shape), reversed(shape_of(source)), strict=False):
        if theirs != 1:
            same_length(body, own, theirs)
    with every(body, array.shape) as indices:
        put(body, array, indices, at(body, source, indices))


def reduced(body: Body, value: Value, combine: Callable[[Number, Number], Number], start: Number | None) -> Number:
    """All the elements, from the first to the last. With no `start`, there must be one."""
    array = numbers(body, value)
    if isinstance(array, Number):
        return array
    if start is None:
        for length in array.shape:
            body.fail_if(compare(body, "==", as_number(length), whole(0)), ValueError, "the array is empty")
        start = element(body, array, [whole(0)] * len(array.shape))
    with body.aside():
        kind = combine(Number("total", start.kind), Number("x", array.kind)).kind
    total = body.variable("total", kind)
    body.line(f"{total.code} = {convert(body, start, kind).code};")
    with every(body, array.shape) as indices:
        body.line(f"{total.code} = {combine(total, element(body, array, indices)).code};")
    return total


def total(body: Body, value: Value) -> Number:
    return reduced(body, value, lambda a, b: operate(body, "+", a, b), whole(0))


def product(body: Body, left: Value, right: Value) -> Value:
    """left @ right"""
    a, b = numbers(body, left), numbers(body, right)
    if isinstance(a, Number) or isinstance(b, Number) or max(len(a.shape), len(b.shape)) > 2:
        raise Untranslatable("@ takes vectors and matrices", "For a number, write *.")
    if a.kind is b.kind is Kind.BOOL:
        raise Untranslatable("it takes @ of two arrays of bools", "Write (a & b).any(), or (a & b).sum() to count.")
    inner, rows = same_length(body, a.shape[-1], b.shape[0]), len(a.shape) - 1

    def entry(indices: Sequence[Number]) -> Number:
        def term(k: Sequence[Number]) -> Number:
            return operate(body, "*", element(body, a, [*indices[:rows], *k]), element(body, b, [*k, *indices[rows:]]))

        return total(body, Formula(max(a.kind, b.kind), (inner,), term))

    shape = (*a.shape[:-1], *b.shape[1:])
    return copied(body, Formula(max(a.kind, b.kind), shape, entry)) if shape else entry([])


def transposed(body: Body, value: Numbers) -> Numbers:
    if isinstance(value, Formula):
        return Formula(value.kind, value.shape[::-1], lambda indices: value.at(indices[::-1]))
    return viewed(body, value, list(zip(value.shape, steps_of(body, value), strict=True))[::-1])


def size_of(body: Body, shape: Sequence[Length]) -> Number:
    size = whole(1)
    for length in shape:
        size = operate(body, "*", size, as_number(length))
    return size
