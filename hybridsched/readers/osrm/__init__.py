"""Road times or distances from OSRM, on a server or in this process. Start at `table.py`."""

from hybridsched.readers.osrm.table import road_table

__all__ = ["road_table"]
