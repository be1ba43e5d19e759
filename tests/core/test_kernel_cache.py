"""The cache of kernels heals when its files are damaged, and a full disk does not stop a run."""

import errno
import importlib
import random
import sys

import numba
import pytest
from numba.core import caching

from hybridsched.core import kernel_cache

SOURCE = """
from hybridsched.core.jit import kernel

@kernel
def triple(number):
    return 3 * number
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Imports a tiny kernel afresh, as a new process would. Its cache is in `tmp_path`."""
    (tmp_path / "tiny_kernel.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(kernel_cache._KernelCache, "_has_warned", False)

    def load():
        sys.modules.pop("tiny_kernel", None)
        return importlib.import_module("tiny_kernel").triple

    yield load
    del sys.modules["tiny_kernel"]


def was_cached(kernel):
    assert kernel(14) == 42
    return bool(kernel.stats.cache_hits)


def one_bit_flipped(contents):
    place = random.Random(1).randrange(len(contents) // 4, len(contents) // 2)
    return contents[:place] + bytes([contents[place] ^ 1]) + contents[place + 1 :]


def fail_to_write(monkeypatch, number, suffix=""):
    def open_or_fail(path, mode):
        if mode == "wb" and suffix in path:
            raise OSError(number, "No room")
        return open(path, mode)  # noqa: PTH123

    monkeypatch.setattr(caching, "open", open_or_fail, raising=False)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda old: old[: len(old) // 2], lambda old: bytes(len(old)), one_bit_flipped],
    ids=["empty", "cut off", "zeros", "one bit"],
)
def test_a_damaged_file_is_compiled_and_saved_again(load, tmp_path, suffix, damage):
    assert not was_cached(load())
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [was_cached(load()), was_cached(load())] == [False, True]


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EROFS])
def test_a_disk_that_takes_no_writes_gives_one_warning(load, monkeypatch, caplog, number):
    fail_to_write(monkeypatch, number)
    assert [was_cached(load()), was_cached(load())] == [False, False]
    (message,) = caplog.messages
    assert "no room. The next run will compile them again" in message


def test_with_no_writable_folder_the_kernel_still_runs(load, monkeypatch):
    def refuse(_):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    assert [was_cached(load()), was_cached(load())] == [False, False]


def test_the_code_of_another_signature_is_never_used(load, tmp_path, monkeypatch):
    assert load()(1) == 3
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    # The new index names the first file for floats, but that file keeps its code for integers.
    fail_to_write(monkeypatch, errno.ENOSPC, ".nbc")
    assert [load()(0.5), load()(0.5)] == [1.5, 1.5]
