"""Makes the simulated files of the example."""
