"""Readers of users' files: networks, stations, plans, standards and settings. Private."""
