"""Machine instructions that Numba does not offer, for use inside kernels."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_INT32 = ir.IntType(32)
_BYTE_POINTER = ir.IntType(8).as_pointer()


def _loader(result: types.Type) -> Any:
    """An intrinsic that reads a number of this type at any address, aligned or not."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        pointer = builder.inttoptr(arguments[0], context.get_value_type(result).as_pointer())
        return builder.load(pointer, align=1)

    return intrinsic(lambda _context, address: (result(types.int64), generate))


load_uint64 = _loader(types.uint64)
load_uint32 = _loader(types.uint32)
load_uint16 = _loader(types.uint16)
load_float32 = _loader(types.float32)


@intrinsic
def equal_among_16(_context: Any, address: Any, wanted: Any) -> Any:
    """A bit for each of the 16 uint16 at an address, set if it is the wanted one."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        kind = ir.VectorType(ir.IntType(16), 16)
        stored = builder.load(builder.inttoptr(arguments[0], kind.as_pointer()), align=1)
        first = builder.insert_element(
            kind(None), builder.trunc(arguments[1], kind.element), _INT32(0)
        )
        repeated = builder.shuffle_vector(first, first, ir.VectorType(_INT32, 16)(None))
        bits = builder.bitcast(builder.icmp_unsigned("==", stored, repeated), ir.IntType(16))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(types.int64, types.int64), generate


@intrinsic
def prefetch(_context: Any, address: Any) -> Any:
    """Start bringing an address into the cache. A bad address is harmless."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [_BYTE_POINTER, _INT32, _INT32, _INT32])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_reading = _INT32(0)
        keep_close = _INT32(3)
        data = _INT32(1)
        pointer = builder.inttoptr(arguments[0], _BYTE_POINTER)
        builder.call(function, [pointer, for_reading, keep_close, data])
        return context.get_dummy_value()

    return types.void(types.int64), generate


@intrinsic
def trailing_zeros(_context: Any, bits: Any) -> Any:
    """The position of the lowest set bit, or 64 if there is none."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


@intrinsic
def call_address(_context: Any, function: Any, first: Any, second: Any, third: Any) -> Any:
    """Call the C function `double f(int64, int64, int64)` that lies at an address."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [ir.IntType(64)] * 3)
        return builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), arguments[1:])

    return types.float64(types.int64, types.int64, types.int64, types.int64), generate


@intrinsic
def call_kernel(_context: Any, address: Any, arguments: Any) -> Any:
    """Call the kernel at `kernels.address_of`, with a tuple of its types. It returns an int64."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        given = cgutils.unpack_tuple(builder, values[1], len(arguments))
        kind = ir.FunctionType(ir.IntType(64), [value.type for value in given])
        return builder.call(builder.inttoptr(values[0], kind.as_pointer()), given)

    return types.int64(types.int64, arguments), generate


@intrinsic
def matrix_at(_context: Any, address: Any, shape: Any) -> Any:
    """A float32 matrix over memory that another owns: `numba.carray`, for lean kernels."""
    kind = types.float32[:, ::1]

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        matrix = context.make_array(kind)(context, builder)
        size = ir.IntType(64)(4)
        rows, columns = cgutils.unpack_tuple(builder, arguments[1], 2)
        data = builder.inttoptr(arguments[0], matrix.data.type)
        strides = [builder.mul(columns, size), size]
        context.populate_array(
            matrix, data=data, shape=[rows, columns], strides=strides, itemsize=size, meminfo=None
        )
        return matrix._getvalue()

    return kind(types.int64, types.UniTuple(types.int64, 2)), generate


@intrinsic
def count_ones(_context: Any, bits: Any) -> Any:
    """The number of set bits."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate
