"""Searches for generalised assignment and capacitated clustering."""
