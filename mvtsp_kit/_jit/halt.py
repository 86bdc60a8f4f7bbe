"""A flag by which one thread ends another's compiled loop."""

from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic, overload
from numpy.typing import NDArray


def halted(flag: NDArray[np.uint8]) -> bool:
    """Tell whether another thread has set the one-element array `flag`."""
    return bool(flag[0])


def _load_flag(_typing: Any, flag: Any) -> Any:
    # The optimiser would hoist an ordinary read out of the loop that polls it.
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 1)

    return numba.uint8(flag), generate


_atomic_load = intrinsic(_load_flag)
overload(halted)(lambda flag: lambda flag: _atomic_load(flag) != 0)
