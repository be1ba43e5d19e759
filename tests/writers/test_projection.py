"""Stations keep their distances on the flat map."""

import pytest

from hybridsched import solve
from hybridsched.writers.projection import plan_layout
from tests.oracles.orders import line_network
from tests.writers.sample import NAMES


def test_the_layout_is_whole_across_the_180th_meridian(result):
    eastings = [plan_layout(result).points[name][0] for name in NAMES]
    assert eastings == sorted(eastings)
    assert eastings[-1] - eastings[0] == pytest.approx(42.6, abs=0.1)  # 0.4° at 17° S.


def test_without_coordinates_the_layout_is_a_schematic_that_keeps_distances():
    layout = plan_layout(solve(line_network("ab", "dh")))
    assert "Schematic" in layout.note
    assert abs(layout.points["a"][0] - layout.points["h"][0]) == pytest.approx(7)
