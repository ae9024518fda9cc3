"""The edge programmes, in floating point: a flow for each source, sharing the capacities.

They share no code with the solver, and are both the tests' judge and the benchmarks' peer.
"""

import math

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


class EdgeProgramme:
    """The columns are each source's flow on each arc. Pinned nodes merge into their terminal."""

    def __init__(self, edges, terminals, sources, pins=None, directed=False, zones=()):
        place = (pins or {}).get
        self.kept = [i for i, (x, y, _) in enumerate(edges) if place(x, x) != place(y, y)]
        edges = [(place(x, x), place(y, y), c) for x, y, c in map(edges.__getitem__, self.kept)]
        names = dict.fromkeys([*terminals, *(x for edge in edges for x in edge[:2])])
        self.number = number = {x: i for i, x in enumerate(names)}
        tails, heads = (np.array([number[edge[i]] for edge in edges], int) for i in (0, 1))
        sharing = sparse.eye_array(len(edges))
        if not directed:
            tails, heads = np.append(tails, heads), np.append(heads, tails)
            sharing = sparse.hstack([sharing, sharing])
        arcs = np.arange(len(tails))
        entries = np.repeat([1.0, -1.0], len(arcs)), (np.append(heads, tails), np.tile(arcs, 2))
        arriving = sparse.csr_array(entries, shape=(len(number), len(arcs)))
        self.arriving = sparse.block_diag([arriving] * len(sources), format="csr")
        capacities = np.array([float(c) for _, _, c in edges])
        finite = np.flatnonzero(np.isfinite(capacities))
        self.loads = sparse.hstack([sharing] * len(sources), format="csr")[finite]
        self.unit = np.median([c for c in capacities[finite] if c] or [1])
        self.capacities = capacities[finite] / self.unit  # or HiGHS answers 0 on large numbers
        leaves_zone = np.isin(tails, [number.get(place(z, z), -1) for z in zones])
        closed = np.concatenate([leaves_zone & (tails != number[s]) for s in sources])
        self.bounds = np.column_stack([np.zeros(len(closed)), np.where(closed, 0, np.inf)])


def lp_headroom(edges, demands, method="highs", seconds=math.inf, **network):
    """The maximum concurrent flow, or None if the time runs out."""
    sources = {a: i for i, a in enumerate(dict.fromkeys(a for a, _ in demands))}
    lp = EdgeProgramme(edges, [x for pair in demands for x in pair], sources, **network)
    unit, wanted = float(max(demands.values())), np.zeros((len(sources), len(lp.number)))
    for (a, b), amount in demands.items():
        wanted[sources[a], [lp.number[a], lp.number[b]]] += -float(amount), float(amount)
    answer = linprog(
        np.append(np.zeros(len(lp.bounds)), -1),
        A_ub=sparse.hstack([lp.loads, sparse.csr_array((len(lp.capacities), 1))]),
        b_ub=lp.capacities,
        A_eq=sparse.hstack([lp.arriving, -wanted.reshape(-1, 1) / unit]),
        b_eq=np.zeros(wanted.size),
        bounds=np.vstack([lp.bounds, [0, np.inf]]),
        method=method,
        options={"time_limit": seconds},
    )
    return _optimum(answer, lp.unit / unit)


def lp_least_cost(edges, costs, demands, unmet=None, method="highs", seconds=math.inf, **network):
    """The cost of the cheapest routing: infinite if there is none, or None if the time runs out."""
    sources = {a: i for i, a in enumerate(dict.fromkeys(a for a, _ in demands))}
    lp = EdgeProgramme(edges, [x for pair in demands for x in pair], sources, **network)
    amounts, count = np.array([float(d) for d in demands.values()]) / lp.unit, len(lp.number)
    rows = [sources[a] * count + lp.number[end] for a, b in demands for end in (a, b)]
    entries = np.tile([-1.0, 1.0], len(demands)), (rows, np.repeat(np.arange(len(demands)), 2))
    moved = sparse.csr_array(entries, shape=(len(sources) * count, len(demands)))
    by_link = np.array([float(costs[i]) for i in lp.kept])
    answer = linprog(  # the last columns are what each demand is short of
        np.append(np.resize(by_link, len(lp.bounds)), np.full(len(demands), float(unmet or 0))),
        A_ub=sparse.hstack([lp.loads, sparse.csr_array((len(lp.capacities), len(demands)))]),
        b_ub=lp.capacities,
        A_eq=sparse.hstack([lp.arriving, moved]),
        b_eq=moved @ amounts,
        bounds=np.vstack([lp.bounds, np.outer(amounts, [0, unmet is not None])]),
        method=method,
        options={"time_limit": seconds},
    )
    return {0: lambda: answer.fun * lp.unit, 1: lambda: None, 2: lambda: math.inf}[answer.status]()


def lp_multiflow(edges, terminals, distance, method="highs", seconds=math.inf, pins=None):
    """The maximum multiflow. Each terminal sends to the later ones."""
    sources = terminals[:-1]
    lp = EdgeProgramme(edges, terminals, sources, pins)
    worth = np.zeros((len(sources), len(lp.number)))
    is_end = np.zeros(worth.shape, bool)
    for i, s in enumerate(sources):
        worth[i, i + 1 : len(terminals)] = [float(distance(s, t)) for t in terminals[i + 1 :]]
        is_end[i, i : len(terminals)] = True
    delivered, conserved = lp.arriving[worth.ravel() > 0], lp.arriving[~is_end.ravel()]
    answer = linprog(
        -(worth.ravel() @ lp.arriving),
        A_ub=sparse.vstack([lp.loads, -delivered]),
        b_ub=np.append(lp.capacities, np.zeros(delivered.shape[0])),
        A_eq=conserved,
        b_eq=np.zeros(conserved.shape[0]),
        method=method,
        options={"time_limit": seconds},
    )
    return _optimum(answer, lp.unit)


def _optimum(answer, unit):
    if answer.status == 1:
        return None
    return math.inf if answer.status == 3 else -answer.fun * unit
