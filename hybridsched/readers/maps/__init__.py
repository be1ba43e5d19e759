"""Stations from GIS, CAD and survey files. `station_maps` chooses the reader."""
