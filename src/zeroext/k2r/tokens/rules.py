"""Tokens: the seven operations of the maximality check-up (Karzanov 1998, section 2) as one rule.

A token (u,v) at the node x says that the multiflow can be rearranged, at no loss, so that a u–v
path passes x. If u = v the path is a circuit of residual edges. Where the path meets a w–z path the
two can swap halves, for a gain of μ(uw) + μ(vz) − μ(uv) − μ(wz). A positive gain is a breakthrough,
and a gain of zero moves the token. With s and s′ for s1 and s2 in either order, and p, q, i and k
among the t's:

    token at x     meets                    becomes
    any            a residual edge xy       the same token at y
    (s,s), (s,p)   an s–s′ path             the same token, toward s
    (s,s), (s,p)   an s–q path, q ≠ p       (s,s), toward s
    (s,s), (s,p)   an i–k path, k ≠ p       (s,i), toward i and at x itself
    (s,p)          a p–s′ path              the same token, toward p
    (p,p)          a path with the end p    (p,p), toward p
    (p,p)          an s–s′ path             (s,p), toward s

The search starts from (u,u) at each terminal u, and from (s,p) all along the s–p flow. Two tokens
at one node *clash* if they have no end in common. A swap between their paths then gains.

A token's *kind* is the set of its ends as one integer: 1 for s1, 2 for s2, and 4p for p.
"""

from zeroext.k2r.flows.arcflows import S2, mu
from zeroext.kernels.jit import inline

NO_KIND = 0  # the empty set
ANY = -1  # the set of all terminals
SIDES = 3  # the bits of s1 and s2


@inline
def only(terminal: int) -> int:
    """The kind of the token that has this terminal at both ends."""
    return terminal + 1 if terminal <= S2 else terminal << 2


@inline
def ends(kind: int) -> tuple[int, int]:
    s, p = (kind & SIDES) - 1, kind >> 2
    return p if s < 0 else s, s if p == 0 else p


@inline
def common(allowed: int, kind: int) -> int:
    """The ends of the kind that are among the allowed, which is a kind too, or ANY."""
    has_same_t = (allowed == ANY) | (allowed >> 2 == kind >> 2)
    return kind & (allowed if has_same_t else allowed & SIDES)


@inline
def carried_on(kind: int, behind: int, ahead: int) -> int:
    """What the token becomes as it follows a path toward the terminal `ahead`: the table above."""
    s, p, back, front = kind & SIDES, kind & ~SIDES, only(behind), only(ahead)
    if s == 0:
        return kind | front if (front == p) | (front | back == SIDES) else NO_KIND
    if back == SIDES - s:
        return kind if (front == s) | (front == p) else NO_KIND
    return NO_KIND if (back == s) | (back == p) | (front == SIDES - s) else s | front


@inline
def swap_gain(u: int, v: int, w: int, z: int) -> int:
    """The gain from turning a u–v and a w–z path into a u–w and a v–z path."""
    return mu(u, w) + mu(v, z) - mu(u, v) - mu(w, z)


@inline
def gains_from_path(kind: int, low: int, high: int) -> bool:
    """Whether some swap with a path between the terminals low < high has a positive gain."""
    s, p = kind & SIDES, kind >> 2
    is_apart = low != p if s == 0 else low + 1 == SIDES - s
    return is_apart & (high > S2) & (high != p)


@inline
def gains_from_terminal(kind: int, z: int) -> bool:
    """Whether the token's path gains by being split at the terminal z."""
    return common(only(z), kind) == NO_KIND
