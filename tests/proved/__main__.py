"""Compare the verdicts of the proved checker and the Python one. `make proofs` runs this.

python -m tests.proved [--seed N] [--scale N]

Files on which they differ are kept in build/proved/differences.
"""

import argparse
import json
import logging
import random
import shutil
import subprocess
from collections import Counter

import zeroext_verify as checker
from tests.oracles import ROOT
from tests.proved import claims, invented, mutants, solved, wheel
from tests.proved.large import LARGE
from tests.proved.magnified import magnified
from tests.proved.packing import packed
from tests.verify import extremes, random_flows, random_tables
from tests.verify.documents import FOLDER, encoded

PROVED = ROOT / "build/proved/zeroext-verify-proved"
KEPT = PROVED.parent / "differences"
WORDS = {0: "VERIFIED", 3: "BOUNDED", 1: "REJECTED", 2: "MALFORMED"}


def modelled_tables(seed, count):
    found = random_tables.random_certificates(seed, count)
    return ((document, code) for document, _, code, _ in found)


# Random certificates, each with the exit code that a literal model of the rules gives it.
MODELLED = {
    "tables": modelled_tables,
    "cuts": random_flows.random_cuts,
    "routings": random_flows.random_routings,
}


class Comparison:
    def __init__(self):
        self.differences = 0
        self.failures = []

    def verdict(self, data, expected=None):
        """The exit code that both checkers give, if it is the expected one. Otherwise None."""
        path = KEPT / f"{self.differences}.cert.json"
        path.write_bytes(data)
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen([PROVED, path], **pipes) as proved:  # both run at once
            verdict, _ = checker.check(data)
            line, errors = proved.communicate()
        code = proved.returncode
        if code == verdict.exit_code and line.startswith(WORDS[code]) and expected in (code, None):
            path.unlink()
            return code
        self.differences += 1
        self.failures.append(f"{path}\n  {verdict.message}\n  {line}{errors}  expected: {expected}")
        return None

    def family(self, name, files, share_accepted=0, expected=None):
        """Print a row of the table, and return each file with its exit code."""
        files = list(files)
        codes = list(map(self.verdict, files, expected or [None] * len(files)))
        counts = Counter(codes)
        print(f"{name:28}", *(f"{counts[code]:9}" for code in [*WORDS, None]), flush=True)
        if counts[0] + counts[3] < max(1, share_accepted * len(codes)):
            self.failures.append(f"{name}: too few are accepted for the comparison to mean much")
        return list(zip(files, codes, strict=True))


def stored_code(path):
    """The exit code that a file in certificates/ must get, by its folder and its name."""
    accepted = 3 if ".bounded" in path.name else 0
    return {"valid": accepted, "rejected": 1, "malformed": 2}[path.parent.name]


def is_plain(data):
    return not any(f'"{field}"'.encode() in data for field in mutants.FORMS)


def compare(rng, scale):
    comparison = Comparison()
    print(" " * 28, *(f"{word:>9}" for word in [*WORDS.values(), "differ"]))
    paths = sorted(FOLDER.glob("*/*.cert.json"))
    worked = (path.read_bytes() for path in paths)
    groups = [comparison.family("certificates/", worked, expected=list(map(stored_code, paths)))]
    for solver in solved.SOLVERS:
        files = (solver(rng).certificate.to_bytes() for _ in range(20 * scale))
        groups.append(comparison.family(f"solved: {solver.__name__}", files, 1))
    comparison.family("solved: large", (s().certificate.to_bytes() for s in LARGE.values()), 1)
    for kind in invented.KINDS:
        files = (encoded(claims.claimed(kind(rng))) for _ in range(400 * scale))
        groups.append(comparison.family(f"invented: {kind.__name__}", files, 0.1))

    for name, modelled in MODELLED.items():
        documents, codes = zip(*modelled(rng.randrange(10**6), 100 * scale), strict=True)
        groups.append(comparison.family(f"modelled: {name}", map(encoded, documents), 0.1, codes))

    at_edges = [
        (encoded(packed(rng, document)), code)
        for kind in extremes.KINDS
        for bits in extremes.BITS
        for document, (code, *_) in extremes.extreme_certificates(kind, bits, 10 * scale)
    ]
    files, codes = zip(*at_edges, strict=True)
    comparison.family("extremes", files, expected=codes)

    def sample(count, codes):
        """So many plain documents of each group that got one of these codes, each with its code."""
        for group in groups:
            fitting = [(data, code) for data, code in group if code in codes and is_plain(data)]
            for data, code in rng.choices(fitting, k=count * scale) if fitting else ():
                yield json.loads(data), code

    documents, codes = zip(*sample(60, (0, 1, 3)), strict=True)
    comparison.family("packed", (encoded(packed(rng, d)) for d in documents), expected=codes)
    for name, change, count, share_accepted in (
        ("magnified", lambda rng, d: encoded(packed(rng, magnified(rng, d))), 60, 0.7),
        ("mutants", mutants.mutant, 200, 0),
        ("double mutants", mutants.double_mutant, 60, 0),
        ("forgeries", mutants.forgery, 80, 0),
        ("packed mutants", mutants.packed_mutant, 200, 0),
        ("packed forgeries", mutants.packed_forgery, 60, 0),
    ):
        files = (change(rng, document) for document, _ in sample(count, (0, 3)))
        comparison.family(name, files, share_accepted)
    return comparison.failures


parser = argparse.ArgumentParser(prog="python -m tests.proved", description=__doc__)
parser.add_argument("--seed", type=int, default=0)
parser.add_argument("--scale", type=int, default=1, help="try so many times as many files")
arguments = parser.parse_args()

logging.getLogger("zeroext").setLevel(logging.ERROR)
shutil.rmtree(KEPT, ignore_errors=True)
KEPT.mkdir()
failures = compare(random.Random(arguments.seed), arguments.scale)
failures += wheel.faults_of_the_wheel()
if failures:
    raise SystemExit("\n".join(failures))
