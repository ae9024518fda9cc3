"""How fast each format is read, beside networkx's reader where there is one.

    python -m tests.benchmarks.reading [--edges 1000000] [--only csv,gml] [--no-peers]

Times are processor seconds. "growth" is the time for the whole size over the time for a quarter of
it, so 4 is linear. The peers read decimals as floats, and zeroext reads them exactly.
"""

import argparse
import json
import logging
import random
import tempfile
import time
from functools import partial
from pathlib import Path

import networkx as nx

import zeroext as zx
from tests.formats.writers import WRITERS

PEERS = {
    "csv": partial(nx.read_weighted_edgelist, delimiter=",", comments="source"),
    "csv-decimals": partial(nx.read_weighted_edgelist, delimiter=",", comments="source"),
    "edgelist": nx.read_weighted_edgelist,
    "node-link": lambda path: nx.node_link_graph(json.loads(path.read_text()), edges="edges"),
    "graphml": nx.read_graphml,
    "gml": partial(nx.read_gml, label="id"),
}


def random_edges(count, decimals):
    """Distinct pairs on the nodes 1 to count / 4, in no order."""
    rng, nodes, pairs = random.Random(0), count // 4, {}
    while len(pairs) < count:
        pair = tuple(sorted(rng.sample(range(1, nodes + 1), 2)))
        pairs[pair] = f"{rng.uniform(1, 1000):.6f}" if decimals else rng.randint(1, 1000)
    return nodes, [(*pair, capacity) for pair, capacity in pairs.items()]


def seconds(reader, path):
    start = time.process_time()
    graph = reader(path)
    elapsed = time.process_time() - start
    return elapsed, graph


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--edges", type=int, default=1_000_000)
    parser.add_argument("--only", default=",".join([*WRITERS, "csv-decimals"]))
    parser.add_argument("--no-peers", action="store_true")
    args = parser.parse_args()
    logging.getLogger("zeroext").setLevel(logging.ERROR)
    graphs = {}
    print(f"{'format':14}{'seconds':>8}{'growth':>8}{'networkx':>10}{'ratio':>7}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "network"
        path.write_text("a,b\n")
        zx.read(path)  # the first reading imports the readers
        for name in args.only.split(","):
            times = []
            for count in (args.edges // 4, args.edges):
                shape = count, name.endswith("-decimals")
                graphs[shape] = graphs.get(shape) or random_edges(*shape)
                path.write_text(WRITERS[name.removesuffix("-decimals")](*graphs[shape]))
                elapsed, network = seconds(zx.read, path)
                if network.edge_count != count:
                    raise SystemExit(f"{name}: read {network.edge_count} of {count} edges")
                times.append(elapsed)
            row = f"{name:14}{times[1]:8.2f}{times[1] / times[0]:8.1f}"
            if name in PEERS and not args.no_peers:
                peer = seconds(PEERS[name], path)[0]
                row += f"{peer:10.2f}{peer / times[1]:6.1f}x"
            print(row, flush=True)


if __name__ == "__main__":
    main()
