"""What several tests of readers share."""

import numpy as np


def table_of(network):
    """The cost of every move, as a list of rows."""
    size = len(network._travel.stations)
    rows, columns = np.divmod(np.arange(size * size), size)
    return network._travel._between(rows, columns).reshape(size, size).tolist()
