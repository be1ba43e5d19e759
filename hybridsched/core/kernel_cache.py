"""Numba's cache on disk, changed so that a damaged file or a full disk cannot stop a run.

Numba executes whatever machine code it finds in its cache. Here each file ends in a checksum, and
one that does not match counts as missing, so its kernel is compiled and saved again.
"""

import hashlib
import io
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def enable_caching(dispatcher: Any) -> None:
    """Use this in place of the dispatcher's own `enable_caching`."""
    with suppress(RuntimeError, OSError):  # No folder is writable: compile on every run.
        dispatcher._cache = _KernelCache(dispatcher.py_func)


class _KernelCache(FunctionCache):  # type: ignore[misc]
    _has_warned = False

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            if not _KernelCache._has_warned:
                _KernelCache._has_warned = True
                logging.getLogger("hybridsched").warning(
                    "The compiled kernels cannot be saved in %s: %s. The next run will compile "
                    "them again. To keep them elsewhere, set NUMBA_CACHE_DIR.",
                    self.cache_path,
                    (error.strerror or str(error)).lower(),
                )


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """A kernel's index (.nbi), and its machine code (.nbc) for each signature."""

    def save(self, key: Any, data: Any) -> None:
        # The index is written first. If the second write fails, the index can name a file that
        # holds the code of another signature, so the code is stored with its key.
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        saved_key, data = super().load(key) or (None, None)
        return data if saved_key == key else None

    def _load_index(self) -> Any:
        return super()._load_index() if self._is_intact(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if self._is_intact(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        """Append the checksum. Numba can still read the file, as pickle ignores what follows."""
        yield (buffer := io.BytesIO())
        contents = buffer.getvalue()
        with super()._open_for_write(path) as file:
            file.write(contents + self._checksum(path, contents))

    def _is_intact(self, path: str) -> bool:
        try:
            stored = Path(path).read_bytes()
        except OSError:
            return False
        return stored[-_CHECKSUM_BYTES:] == self._checksum(path, stored[:-_CHECKSUM_BYTES])

    def _checksum(self, path: str, contents: bytes) -> bytes:
        """This also differs for another file's name, version of Numba or state of the source."""
        origin = ascii((Path(path).name, self._version, self._source_stamp))
        return hashlib.sha256(origin.encode() + contents).digest()
