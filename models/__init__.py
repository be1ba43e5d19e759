"""Exact models and lower bounds, which docs/formulations.md sets out. Not public API."""
