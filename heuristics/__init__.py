"""Tabu search, simulated annealing and the moves that they share. Private."""
