"""Comparisons and parameter sweeps, local or on a cluster. Private: import from `hybridsched`."""
