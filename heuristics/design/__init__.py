"""Network design by simulated annealing: which sessions to observe, and with which baselines."""
