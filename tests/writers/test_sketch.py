"""Sketches are valid pictures, in which names are plain text."""

from xml.etree import ElementTree

import pytest

from tests.writers.sample import NAMES


@pytest.mark.slow
def test_sketches(write):
    assert set(NAMES) <= set(ElementTree.parse(write("svg")).getroot().itertext())
    assert write("png").read_bytes().startswith(b"\x89PNG")
    assert write("pdf").read_bytes().startswith(b"%PDF")
