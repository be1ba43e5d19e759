"""A packed call, and what its errors say about a worker."""

import pickle
from functools import partial

import pytest

from hybridsched.runtime import remote_call


def test_a_call_is_refused_by_the_same_version_with_other_code(monkeypatch):
    packed = remote_call.pack(partial(divmod, 7, 2))
    assert pickle.loads(packed) == (3, 1)
    version, _ = remote_call._release()
    monkeypatch.setattr(remote_call, "_release", lambda: (version, "another digest"))
    with pytest.raises(remote_call._OtherVersionError) as refusal:
        pickle.loads(packed)
    assert f"({version} with other code)" in remote_call.describe_failure(refusal.value)


@pytest.mark.parametrize(
    ("module", "words"),
    [
        ("hybridsched", "does not have hybridsched"),
        ("hybridsched.runtime.remote_call", "has another version"),
        ("numba", "failed with ModuleNotFoundError('numba')"),
    ],
)
def test_a_missing_module_tells_what_the_worker_lacks(module, words):
    assert words in remote_call.describe_failure(ModuleNotFoundError(module, name=module))
