"""Designs sessions for a list of stations, and assesses sessions against a standard."""
