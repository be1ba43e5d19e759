"""Searches for an order of sessions when no receiver is idle, which is a TSP tour.

A node is a session or the depot. A tour holds every node, and an order leaves out the depot.
"""
