"""What models and heuristics share: the problem in integers, and the state of a run. Private."""
