"""Stations from tables, and the checks of position that every format ends in.

A table goes from `station_table` through `station_rows` and `placement` to `points`.
"""
