"""A binary max-heap of (priority, item) entries in an array that the caller owns."""

import numpy as np

from smt.core.arrays import Array
from smt.core.kernels import as_int, lean_kernel

ENTRY = np.dtype([("priority", np.float32), ("item", np.int32)])


@lean_kernel
def push(heap: Array, size: int, priority: float, item: int) -> int:
    """Add an entry, and return the new size."""
    place = size
    key = np.float32(priority)
    while place > 0 and heap[(place - 1) >> 1]["priority"] < key:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place]["priority"] = key
    heap[place]["item"] = item
    return size + 1


@lean_kernel
def replace_top(heap: Array, size: int, priority: float, item: int) -> None:
    """Put a new entry in place of the best one, and let it sink to where it belongs."""
    place = 0
    child = 1
    key = np.float32(priority)
    while child < size:
        # Take the better child. Adding the comparison spares the processor a branch.
        child += (child + 1 < size) & (heap[child + 1]["priority"] > heap[child]["priority"])
        if heap[child]["priority"] <= key:
            break
        heap[place] = heap[child]
        place = child
        child = 2 * child + 1
    heap[place]["priority"] = key
    heap[place]["item"] = item


@lean_kernel
def pop(heap: Array, size: int) -> int:
    """Remove the best entry, `heap[0]`, and return the new size."""
    last = heap[size - 1]
    replace_top(heap, size - 1, np.float64(last["priority"]), as_int(last["item"]))
    return size - 1
