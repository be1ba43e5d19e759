"""The problem as integer arrays, which the heuristics and the exact models share. Private."""
