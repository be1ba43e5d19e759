import pickle

import pytest

from hybridsched import InputError
from hybridsched.survey.errors import collecting_errors, error_at


def check_rows(rows, then=None):
    with collecting_errors() as errors:
        for number, row in enumerate(rows, 1):
            with errors:
                if row < 0:
                    raise error_at(f"row {number}", "it is negative.")
        if then:
            raise then


def test_each_bad_row_gets_a_line():
    with pytest.raises(InputError) as caught:
        check_rows([1, -2, 3, -4], then=InputError("the file is cut off."))
    lines = ["row 2: it is negative.", "row 4: it is negative.", "the file is cut off."]
    assert str(caught.value).splitlines() == lines
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_long_list_ends_with_a_count():
    with pytest.raises(InputError) as caught:
        check_rows([-1] * 1200)
    assert str(caught.value).splitlines()[100:] == ["1,100 more errors are not listed."]


def test_other_exceptions_pass_through():
    with pytest.raises(KeyError):
        check_rows([-1], then=KeyError())
