"""Choosing the sessions themselves: annealing by interchange of occupations."""
