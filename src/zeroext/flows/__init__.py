"""numba kernels on flat arrays. `graph.build_graph` validates all that they assume."""
