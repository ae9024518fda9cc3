"""Small runs that between them call every kernel, with every layout of its arguments.

`zeroext compile` shares them out among its processes. A new kernel needs a run here that reaches
it, and tests/rehearsals/ fails until it has one.
"""

from zeroext.rehearsals import demands, flows, general, numbers

# The longest to compile come first, so that the cores finish together.
REHEARSALS = {
    "the (2,r) engine": flows.engine,
    "shortlists under tables": general.shortlists_with_tables,
    "shortlists": general.shortlists,
    "labelling with tables": general.labelling_with_tables,
    "multiway cut": general.multiway_cut,
    "labelling by cuts": general.labelling_by_cuts,
    "labelling by messages": general.labelling_by_messages,
    "two labels and directed cuts": flows.cuts,
    "routing": demands.routing,
    "decimals": numbers.decimals,
}
