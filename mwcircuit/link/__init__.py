"""The path between antennas: geometry, propagation, noise and budgets."""
