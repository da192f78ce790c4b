"""Asks the processor for memory before it is needed, which Numba has no function for."""

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

_BYTES, _FLAG = ir.IntType(8).as_pointer(), ir.IntType(32)
# To read, to keep in every cache, and as data.
_HOW = [_FLAG(0), _FLAG(3), _FLAG(1)]


def _prefetch(typing_context: Any, table: Any, index: Any) -> Any:
    """Start to fetch `table[index]`. An index beyond the table is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), _BYTES)
        kind = ir.FunctionType(ir.VoidType(), [_BYTES, _FLAG, _FLAG, _FLAG])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *_HOW])
        return context.get_dummy_value()

    return types.none(table, types.int64), generate


prefetch: Any = intrinsic(_prefetch)
