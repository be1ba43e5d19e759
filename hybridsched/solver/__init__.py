"""`solve`, `replan` and `design`: the only place where models and heuristics meet. Private."""
