"""The only place where models and heuristics meet. Private: import from `hybridsched`."""
