"""Searches under working days, windows and ordering rules."""
