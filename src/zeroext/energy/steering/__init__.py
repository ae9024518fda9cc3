"""The copy of an energy in single precision, by which the iterative methods steer.

- `rough` is that copy. `adjacency` has its edges, in an order that threads can share.
- `rows` says where a node's floats lie: one for every label, or one for each on its list.
  `shortlists` chooses those lists.
- `floatpairs` has the pair costs, and their envelopes on 16 labels at a time.
- `rounding` turns the methods' potentials back into integers.
"""
