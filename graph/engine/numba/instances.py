"""Teaching numba what `self` is: a pointer into the program's memory, typed by its Layout.

With this, a block's methods compile just as they are written. `self.gain` is a load from a fixed
offset, and `self.helper(x)` is a call to that method, compiled for the same type.
"""

import operator
from functools import cache
from typing import Any

from llvmlite import ir
from numba.core import cgutils, errors, imputils, types
from numba.core.typing import templates
from numba.extending import intrinsic, lower_builtin, models, overload, register_model
from numba.np.arrayobj import populate_array

from ...block.code import method_of
from ..program.layout import Layout, Member
from ..program.source import Program
from .functions import compiled

_WORD = ir.IntType(64)
_TYPES = {"float64": types.float64, "int64": types.int64, "bool": types.boolean}


class Instance(types.Type):
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        super().__init__(f"{layout.cls.__name__}_{layout.digest}")


class Instances(types.Type):
    """A list of parts that are alike."""

    def __init__(self, layout: Layout, count: int) -> None:
        self.layout, self.count = layout, count
        super().__init__(f"{count}_of_{layout.cls.__name__}_{layout.digest}")


@register_model(Instance)
@register_model(Instances)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


def _type_of(member: Member, context: Any) -> Any:
    if member.layout:
        return Instance(member.layout) if member.kind == "part" else Instances(member.layout, member.shape[0])
    if member.kind == "constant":
        return context.resolve_value_type(member.constant)
    number = _TYPES[member.dtype]
    if member.kind == "number":
        return number
    return types.Array(number, len(member.shape), "C", readonly=member.kind == "table")


@templates.infer_getattr
class _Attributes(templates.AttributeTemplate):
    key = Instance

    def generic_resolve(self, instance: Instance, name: str) -> Any:  # pyright: ignore[reportIncompatibleVariableOverride]
        layout = instance.layout
        if name in layout.members:
            return _type_of(layout.members[name], self.context)
        if not method_of(layout.cls, name):
            cause = f"is {layout.left_out[name]}" if name in layout.left_out else "is not declared, or set in setup"
            raise errors.TypingError(f"self.{name} {cause}")
        if isinstance(getattr(layout.cls, name), property):
            return _method(instance, name).get_call_type(self.context, (instance,), {}).return_type
        return types.BoundFunction(_method_template(name), instance)


def _method(instance: Instance, name: str) -> Any:
    function = method_of(instance.layout.cls, name)
    assert function is not None
    return types.Dispatcher(compiled(function))


def _call(context: Any, builder: Any, name: str, signature: Any, arguments: Any) -> Any:
    call = context.get_function(_method(signature.args[0], name), signature)
    context.add_linking_libs(getattr(call, "libs", ()))
    return call(builder, arguments)


@cache
def _method_template(name: str) -> type:
    @lower_builtin((Instance, name), Instance, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _call(context, builder, name, signature, arguments)

    class Method(templates.AbstractTemplate):
        key = (Instance, name)
        this: Instance

        def generic(self, arguments: Any, keywords: Any) -> Any:
            method = _method(self.this, name)
            return method.get_call_type(self.context, (self.this, *arguments), keywords).as_method()

    return Method


def _address(context: Any, builder: Any, base: Any, member: Member) -> Any:
    word = builder.gep(base, [_WORD(member.offset)], inbounds=True)
    is_data = member.kind in ("number", "array")
    return builder.bitcast(word, context.get_data_type(_TYPES[member.dtype]).as_pointer()) if is_data else word


@imputils.lower_getattr_generic(Instance)
def _get(context: Any, builder: Any, instance: Instance, base: Any, name: str) -> Any:
    member = instance.layout.members.get(name)
    if member is None:
        signature = _method(instance, name).get_call_type(context.typing_context, (instance,), {})
        return _call(context, builder, name, signature, [base])
    kind, address = _type_of(member, context.typing_context), _address(context, builder, base, member)
    if member.layout:
        return address
    if member.kind == "constant":
        return context.get_constant_generic(builder, kind, member.constant)
    if name == "pause" and issubclass(instance.layout.cls, Program):
        # Another thread sets this, so it must be read afresh at every step.
        return builder.trunc(builder.load_atomic(address, "monotonic", 1), ir.IntType(1))
    if member.kind == "number":
        return context.unpack_value(builder, kind, address)
    shape = [_WORD(length) for length in member.shape]
    if member.kind == "table":
        start, *shape = (builder.load(builder.gep(address, [_WORD(i)])) for i in range(member.words))
        address = builder.inttoptr(start, context.get_data_type(kind.dtype).as_pointer())
    strides = [_WORD(1 if member.dtype == "bool" else 8)]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(kind)(context, builder)
    return populate_array(array, address, shape, strides, strides[-1], meminfo=None)._getvalue()


@imputils.lower_setattr_generic(Instance)
def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (instance, given), (base, value) = signature.args, arguments
    member = instance.layout.members[name]
    if member.kind != "number":
        raise errors.TypingError(f"self.{name} is not a number, and cannot be replaced")
    kind = _TYPES[member.dtype]
    context.pack_value(
        builder, kind, context.cast(builder, value, given, kind), _address(context, builder, base, member)
    )


@intrinsic
def _item(typing: Any, items: Any, index: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        number = context.cast(builder, arguments[1], index, types.int64)
        number = builder.select(cgutils.is_neg_int(builder, number), builder.add(number, _WORD(items.count)), number)
        with builder.if_then(builder.icmp_unsigned(">=", number, _WORD(items.count)), likely=False):
            context.call_conv.return_user_exc(builder, IndexError, ("list index out of range",))
        return builder.gep(arguments[0], [builder.mul(number, _WORD(items.layout.words))])

    return Instance(items.layout)(items, index), lower


@overload(operator.getitem, strict=False)
def _getitem(items: Any, index: Any) -> Any:
    if isinstance(items, Instances) and isinstance(index, types.Integer):
        return lambda items, index: _item(items, index)  # pyright: ignore[reportCallIssue]
    return None


@overload(len, strict=False)
def _length(items: Any) -> Any:
    if isinstance(items, Instances):
        count = items.count
        return lambda items: count
    return None


def opener(layout: Layout) -> Any:
    """A function for compiled code that takes the memory, and gives the object at its start."""

    @intrinsic
    def open_memory(typing: Any, memory: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            array = context.make_array(memory)(context, builder, arguments[0])
            return builder.bitcast(array.data, _WORD.as_pointer())

        return Instance(layout)(memory), lower

    return open_memory
