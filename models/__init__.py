"""Exact models and lower bounds. Private."""
