"""A priority queue of numbered items as a tournament tree (Knuth, volume 3, section 5.4.1).

The second half of the array holds the items, and each node before them the better of its two
children. Unlike a heap's, its updates take no branch that the processor could guess wrongly.
"""

import numpy as np

from smt.core.arrays import Array
from smt.core.kernels import as_int, inline_kernel

ABSENT = -(2**63)  # loses to every entrant
_LOW = 2**31 - 1  # all bits of an int32 but its sign


@inline_kernel
def entrant(priority: float, item: int) -> int:
    """Pack a priority (high 32 bits) and an item (low bits) into one number for the tree.

    Such numbers sort as the priorities do in float32. Among equals, the lowest item wins.
    """
    bits = as_int(np.float32(priority).view(np.int32))
    # The bits of negative floats sort the wrong way round, so those are flipped.
    sortable = bits ^ ((bits >> 31) & _LOW)
    return (sortable << 32) | (_LOW - item)


@inline_kernel
def play(tree: Array) -> None:
    """Fill in the tree's inner nodes, its first half, from the entrants in its second half."""
    for node in range(len(tree) // 2 - 1, 0, -1):
        tree[node] = max(tree[2 * node], tree[2 * node + 1])


@inline_kernel
def replay(tree: Array, item: int, value: int) -> None:
    """Change one item's entrant, which may be ABSENT."""
    node = np.uint64(len(tree) // 2 + item)
    one = np.uint64(1)
    tree[node] = value
    while node > one:
        value = max(value, tree[node ^ one])
        node >>= one
        tree[node] = value


@inline_kernel
def winner(tree: Array) -> int:
    """The item with the highest priority. There is none if `tree[1]` is ABSENT."""
    return _LOW - (as_int(tree[1]) & _LOW)
