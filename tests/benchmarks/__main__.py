"""Run the benchmarks and print Markdown tables. Nothing else should be running.

python -m tests.benchmarks [SECTION ...] [--plot FILE]
"""

import argparse
import compileall
import logging

from tests.benchmarks import (
    certificates,
    cheapest,
    cuts,
    engine,
    labelling,
    layers,
    machines,
    matrices,
    multiway,
    proved,
    reading,
    routing,
    tables,
    tractable,
)
from tests.oracles import ROOT

OTHERS = labelling.labelling, layers.layers, multiway.multiway, routing.routing, reading.reading
OTHERS += certificates.certificates, certificates.largest_certificate
OTHERS += proved.proved, proved.proved_ordered
OTHERS += matrices.SECTIONS + cheapest.SECTIONS + tractable.SECTIONS
OTHERS += multiway.many_places, multiway.stopping_with_pins
OTHERS += (cuts.cuts, *tables.SECTIONS, *machines.SECTIONS)
SECTIONS = {section.__name__: section for section in (*engine.SECTIONS, *OTHERS)}

parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"of {', '.join(SECTIONS)}")
parser.add_argument("--plot", metavar="FILE", help="draw time against size")
arguments = parser.parse_args()
if unknown := set(arguments.sections) - set(SECTIONS):
    parser.error(f"unknown section: {', '.join(sorted(unknown))}")

for folder in ("src", "verify"):  # as an installation does, or each process would compile them
    compileall.compile_dir(ROOT / folder, quiet=1)
logging.getLogger("zeroext").setLevel(logging.ERROR)
for name in arguments.sections or SECTIONS:
    print(f"\n## {name}\n\n{SECTIONS[name].__doc__}")
    SECTIONS[name]()
if arguments.plot:
    engine.plot(arguments.plot)
