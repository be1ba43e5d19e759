"""Choosing the sessions themselves: a MIP over candidate sessions."""
