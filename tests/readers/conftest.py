"""A fixture that writes a station list and reads it. An unexpected warning is an error."""

import warnings

import pytest

from hybridsched import InputWarning, read_stations


@pytest.fixture
def read_list(tmp_path):
    def write_and_read(text, name="marks.csv", saved_as="utf-8", **options):
        (tmp_path / name).write_bytes(text.encode(saved_as))
        return read_stations(tmp_path / name, **options)

    with warnings.catch_warnings(action="error", category=InputWarning):
        yield write_and_read
