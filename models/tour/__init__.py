"""Exact models and bounds for an order of sessions as a (generalised) TSP."""
