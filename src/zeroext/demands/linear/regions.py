"""What the links of length 0 hold together."""

from zeroext.base.components import components
from zeroext.base.exact import Indices, Integers


def regions(node_count: int, tails: Indices, heads: Indices, lengths: Integers) -> Indices:
    """For each node, the number of its component."""
    return components(node_count, tails[lengths == 0], heads[lengths == 0])[1]
