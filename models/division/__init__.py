"""Bounds and exact methods for generalised assignment and capacitated clustering."""
