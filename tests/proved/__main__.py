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
from tests.proved import claims, invented, mutants, solved
from tests.verify.documents import FOLDER, encoded

PROVED = ROOT / "build/proved/zeroext-verify-proved"
KEPT = PROVED.parent / "differences"
WORDS = {0: "VERIFIED", 3: "BOUNDED", 1: "REJECTED", 2: "MALFORMED"}


class Comparison:
    def __init__(self):
        self.differences = 0
        self.failures = []

    def verdict(self, data):
        """The exit code that both checkers give, or else None."""
        path = KEPT / f"{self.differences}.cert.json"
        path.write_bytes(data)
        run = subprocess.run([PROVED, path], capture_output=True, text=True, check=False)
        verdict, _ = checker.check(data)
        if run.returncode == verdict.exit_code and run.stdout.startswith(WORDS[run.returncode]):
            path.unlink()
            return run.returncode
        self.differences += 1
        self.failures.append(f"{path}\n  {verdict.message}\n  {run.stdout}{run.stderr}")
        return None

    def family(self, name, files, share_accepted):
        """Print a row of the table, and return the documents that were accepted."""
        codes = [(self.verdict(data), data) for data in files]
        counts = Counter(code for code, _ in codes)
        print(f"{name:24}", *(f"{counts[code]:9}" for code in [*WORDS, None]), flush=True)
        accepted = [data for code, data in codes if code in (0, 3)]
        if len(accepted) < max(1, share_accepted * len(codes)):
            self.failures.append(f"{name}: too few are accepted for the comparison to mean much")
        return accepted


def compare(rng, scale):
    comparison = Comparison()
    print(" " * 24, *(f"{word:>9}" for word in [*WORDS.values(), "differ"]))
    worked = [path.read_bytes() for path in sorted(FOLDER.glob("*/*.cert.json"))]
    groups = [comparison.family("certificates/", worked, 0)]
    for solver in solved.SOLVERS:
        files = (solver(rng).certificate.to_bytes() for _ in range(20 * scale))
        groups.append(comparison.family(f"solved: {solver.__name__}", files, 1))
    for kind in invented.KINDS:
        files = (encoded(claims.claimed(kind(rng))) for _ in range(400 * scale))
        groups.append(comparison.family(f"invented: {kind.__name__}", files, 0.1))
    for name, change, count in (
        ("mutants", mutants.mutant, 500),
        ("double mutants", mutants.double_mutant, 200),
        ("forgeries", mutants.forgery, 200),
    ):
        originals = (json.loads(rng.choice(g)) for g in groups if g for _ in range(count * scale))
        comparison.family(name, (change(rng, document) for document in originals), 0)
    return comparison.failures


parser = argparse.ArgumentParser(prog="python -m tests.proved", description=__doc__)
parser.add_argument("--seed", type=int, default=0)
parser.add_argument("--scale", type=int, default=1, help="try so many times as many files")
arguments = parser.parse_args()

logging.getLogger("zeroext").setLevel(logging.ERROR)
shutil.rmtree(KEPT, ignore_errors=True)
KEPT.mkdir()
if failures := compare(random.Random(arguments.seed), arguments.scale):
    raise SystemExit("\n".join(failures))
