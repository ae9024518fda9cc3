"""An instance in whole units, and the potentials that bound its cost from below.

Every method of `cuts`, `relaxations` and `search` works on an `Energy`, and every proof by
potentials is priced here.

- `units`, `terms` and `piece` state the costs exactly. An edge's are a metric (`paircost`) or
  tables (`tablecost`, `wholetables`).
- `cones` has the form in which a proof gives potentials. A `case` holds those of a small piece for
  every node and label. A `dual` is for a large piece, of which `slack` and `screen` work out only
  the few numbers that matter, in doubles (`envelope`, `edgetables`).
- `steering` is the copy in singles by which the methods steer, and `repair` removes what error is
  left once their potentials are rounded.
"""
