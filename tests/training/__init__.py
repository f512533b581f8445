"""Training the network of `solvers.noise.network`."""
