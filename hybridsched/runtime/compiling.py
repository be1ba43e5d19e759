"""Tells the user why the first run is slow."""

import logging
from typing import Any

from numba.core import event

_NOTICE = "Compiling the search kernels. This happens once, and can take a minute or two."


class Notice(event.Listener):  # type: ignore[misc]
    """Listens for "numba:compile", and speaks the first time."""

    def __init__(self) -> None:
        self.began = False

    def on_start(self, _: Any) -> None:
        if not self.began:
            logging.getLogger("hybridsched").warning(_NOTICE)
        self.began = True

    def on_end(self, _: Any) -> None:
        pass
