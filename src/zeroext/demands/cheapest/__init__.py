"""The cheapest routing: the minimum-cost multicommodity flow, with a price for each link.

`links` gives the network's links their costs, `solve` runs the programme over paths of
`demands/linear/`, and `plan` is the answer. docs/cheapest.md describes them.
"""
