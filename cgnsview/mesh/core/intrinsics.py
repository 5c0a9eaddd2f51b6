"""Two processor instructions that numba lacks, for kernels that visit vertices in random order."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

# How many cells ahead to ask for memory: enough to hide the wait, and few enough to stay in the cache.
LOOK_AHEAD = 12


@intrinsic
def prefetch(_: Any, array: Any, position: Any) -> Any:
    """Start to load the entry at a flat position of a contiguous array, without waiting for it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = builder.bitcast(_address(context, builder, signature, arguments), cgutils.voidptr_t)
        number = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, number, number, number])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        # For reading, into the nearest cache, as data.
        builder.call(function, [address, number(0), number(3), number(1)])

    return types.void(array, types.intp), generate


@intrinsic
def atomic_xor(_: Any, array: Any, position: Any, bits: Any) -> Any:
    """`array[position] ^= bits`, while other threads may do the same."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.atomic_rmw("xor", _address(context, builder, signature, arguments), arguments[2], "monotonic")

    return types.void(array, types.intp, array.dtype), generate


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(array.data, [arguments[1]])
