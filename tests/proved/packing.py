"""Pack the lists of a plain certificate at random, in every way that the specification allows.

It shares no code with zeroext's writer. The packed file must get the verdict of the plain one.
"""

import base64
import itertools
import math
from fractions import Fraction

TYPES = [f"uint{bits}" for bits in (8, 16, 32)]
TYPES += [f"int{bits}" for bits in (8, 16, 32, 64, 128, 192, 1024, 16384)]


def limits(kind):
    """The least and the greatest entry of an array's type."""
    bits = int(kind.lstrip("uint"))
    return (0, 2**bits - 1) if kind[0] == "u" else (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1)


def array_of(kind, shape, entries):
    size, is_signed = int(kind.lstrip("uint")) // 8, kind[0] == "i"
    data = b"".join(entry.to_bytes(size, "little", signed=is_signed) for entry in entries)
    return {"type": kind, "shape": shape, "base64": base64.b64encode(data).decode()}


def entries_of(array):
    size, data = int(array["type"].lstrip("uint")) // 8, base64.b64decode(array["base64"])
    pieces = (data[at : at + size] for at in range(0, len(data), size))
    return [int.from_bytes(piece, "little", signed=array["type"][0] == "i") for piece in pieces]


def packed(rng, document, share=0.8):
    """The well-formed document in version 3, with about this share of its lists packed."""
    return Packer(rng, document["instance"], share).document(document)


class Packer:
    """Each method takes a plain list, and gives it back in one of the forms that it may have."""

    def __init__(self, rng, instance, share):
        self.rng, self.share = rng, share
        self.node_names = instance["nodes"]
        self.terminal_names = instance.get("labels", instance.get("terminals"))
        self.arcs = {}
        for e, (x, y, _) in enumerate(instance.get("edges", instance.get("arcs"))):
            self.arcs.setdefault((x, y), []).append(2 * e)
            self.arcs.setdefault((y, x), []).append(2 * e + 1)

    def stays_plain(self, items):
        return not items or self.rng.random() >= self.share

    def array(self, entries, shape):
        fitting = [t for t in TYPES if limits(t)[0] <= min(entries) <= max(entries) <= limits(t)[1]]
        kind = fitting[0] if self.rng.random() < 0.6 else self.rng.choice(fitting[:-1] or fitting)
        return array_of(kind, shape, entries)

    def integers(self, items, shape=None):
        if shape is None and self.stays_plain(items):
            return items
        step = items[1] - items[0] if len(items) > 1 else self.rng.choice([1, 5])
        may_be_range = shape is None and step > 0 and items[0] >= 0 and items[-1] + step < 2**63
        is_even = all(b - a == step for a, b in itertools.pairwise(items))
        if may_be_range and is_even and self.rng.random() < 0.7:
            return {"range": [items[0], items[-1] + self.rng.randint(1, step), step]}
        return self.array(items, shape or [len(items)])

    def numbers(self, items, shape=None):
        if all(type(item) is int for item in items) and self.rng.random() < 0.6:
            return self.integers(items, shape)
        if shape is None and self.stays_plain(items):
            return items
        shape, fields = shape or [len(items)], {}
        values = [Fraction(0 if item == "inf" else item) for item in items]
        if self.rng.random() < 0.4:
            exponents = [self.rng.randint(-3, 2) for _ in items]
            values = [v / Fraction(10) ** e for v, e in zip(values, exponents, strict=True)]
            fields["exponents"] = self.array(exponents, shape)
        denominator = math.lcm(*(v.denominator for v in values)) * self.rng.choice([1, 1, 3])
        if denominator > 1 or self.rng.random() < 0.3:
            fields["denominator"] = denominator
        entries = [int(value * denominator) for value in values]
        if "inf" in items or self.rng.random() < 0.1:
            fields["inf"] = mark = self.rng.choice([min(entries) - 1, max(entries) + 1])
            entries = [mark if i == "inf" else e for i, e in zip(items, entries, strict=True)]
        return self.array(entries, shape) | fields

    def positions(self, names, items, shape=None):
        if shape is None and self.stays_plain(items):
            return items
        positions = [names.index(item) for item in items]
        found = self.integers(positions, shape)
        return items if found is positions else found

    def nodes(self, items, shape=None):
        return self.positions(self.node_names, items, shape)

    def terminals(self, items, shape=None):
        return self.positions(self.terminal_names, items, shape)

    def new_names(self, items):
        return self.integers(items) if all(type(item) is int for item in items) else items

    def lists_of(self, pack, may_be_array=True):
        def pack_lists(lists):
            if self.stays_plain(lists):
                return lists
            sizes, items = list(map(len, lists)), list(itertools.chain(*lists))
            if may_be_array and items and len(set(sizes)) == 1 and self.rng.random() < 0.7:
                return pack(items, [len(lists), sizes[0]])
            return {"sizes": self.integers(sizes), "items": pack(items)}

        return pack_lists

    def rows_of(self, *packs, may_go_along=False):
        def pack_rows(rows):
            if self.stays_plain(rows) or len(set(map(len, rows))) > 1:
                return rows
            columns = [
                pack(list(c)) for pack, c in zip(packs, zip(*rows, strict=True), strict=False)
            ]
            arcs = [may_go_along and self.arcs.get((row[0], row[1])) for row in rows]
            if all(arcs) and self.rng.random() < 0.7:
                along = self.integers(list(map(self.rng.choice, arcs)))
                return {"along": along, "columns": columns[2:]}
            return {"columns": columns}

        return pack_rows

    def arcs_with(self, *packs):
        return self.rows_of(self.nodes, self.nodes, *packs, may_go_along=True)

    def flows(self, flows):
        arcs = self.arcs_with(self.integers)
        links = self.rows_of(self.integers, self.integers)
        if self.stays_plain(flows):
            return [fields_of(flow, arcs=arcs, links=links) for flow in flows]
        columns = {key: [flow[key] for flow in flows] for key in flows[0]}
        ends = dict.fromkeys(["from", "to"], self.terminals)
        rows = {"arcs": self.lists_of(arcs, False), "links": self.lists_of(links, False)}
        return {"columns": fields_of(columns, **rows, **ends)}

    def paths(self, paths):
        if self.stays_plain(paths):
            return [fields_of(path, nodes=self.nodes) for path in paths]
        columns = {key: [path[key] for path in paths] for key in paths[0]}
        return {
            "columns": fields_of(columns, nodes=self.lists_of(self.nodes), weight=self.integers)
        }

    def multiflow(self, multiflow):
        return fields_of(multiflow, paths=self.paths, flows=self.flows)

    def metric(self, metric, points=None):
        if isinstance(metric, str):
            return metric
        graph = self.rows_of(points or self.integers, points or self.integers, self.numbers)
        matrix = self.lists_of(self.numbers)
        return fields_of(metric, graph=graph, distances=matrix, rectilinear=matrix)

    def layers(self, layers):
        packs = {"classes": self.integers, "metric": self.metric, "multiflow": self.multiflow}
        return [fields_of(layer, **packs) for layer in layers]

    def parts(self, parts):
        return [fields_of(part, nodes=self.nodes, steps=self.steps) for part in parts]

    def steps(self, steps):
        heights = self.lists_of(self.integers)
        packs = {
            "potentials": self.arcs_with(heights),
            "cones": self.arcs_with(heights, self.lists_of(self.terminals), self.integers),
            "shifts": self.rows_of(
                self.integers, heights, self.lists_of(self.terminals), self.integers
            ),
            "ramps": self.rows_of(self.integers, self.integers),
            "branch": lambda branch: fields_of(branch, terminals=self.terminals),
            "parts": self.parts,
        }
        return [fields_of(step, **packs) for step in steps]

    def pairs(self, pairs):
        shapes = self.lists_of(self.integers)
        return fields_of(pairs, shapes=shapes, entries=self.numbers, of_edge=self.integers)

    def instance(self, instance):
        edges = self.rows_of(self.nodes, self.nodes, self.numbers)
        return fields_of(
            instance,
            nodes=self.new_names,
            labels=self.new_names,
            terminals=self.nodes,
            metric=lambda metric: self.metric(metric, self.terminals),
            edges=edges,
            arcs=edges,
            costs=self.lists_of(self.numbers),
            pins=self.rows_of(self.nodes, self.terminals),
            demands=self.rows_of(self.terminals, self.terminals, self.numbers),
            zones=self.nodes,
            pairs=self.pairs,
            link_costs=self.numbers,
        )

    def proof(self, proof):
        return fields_of(
            proof,
            layers=self.layers,
            axes=lambda axes: [fields_of(a, arcs=self.arcs_with(self.integers)) for a in axes],
            flows=self.flows,
            parts=self.parts,
            routing=self.multiflow,
            at_limit=self.multiflow,
            bottleneck=lambda b: fields_of(b, metric=self.metric, parts=self.lists_of(self.nodes)),
            lengths=self.arcs_with(self.numbers),
            prices=self.numbers,
        )

    def document(self, document):
        packs = {"instance": self.instance, "proof": self.proof}
        packs["placement"] = self.lists_of(self.numbers)
        return fields_of(document, partition=self.lists_of(self.nodes), **packs) | {"version": 3}


def fields_of(value, **packs):
    """The object, with each of these fields that it has put through its function."""
    return {key: packs[key](item) if key in packs else item for key, item in value.items()}
