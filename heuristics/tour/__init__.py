"""Searches for an order of sessions when no receiver is idle, which is a TSP tour."""
