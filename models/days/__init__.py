"""Bounds and exact models under working days, windows and ordering rules."""
