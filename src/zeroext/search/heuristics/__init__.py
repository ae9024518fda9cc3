"""Ways to a better labelling that prove nothing: expansion `moves` with fusion, and `annealing`."""
