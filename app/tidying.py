"""Giving back the memory of closed pages.

A page is a web of cycles, and Panel puts off collecting them for as long as pages keep closing. A class that comes and
goes would leave the server at the size of all its dead pages together.
"""

import asyncio
import ctypes
import gc
import sys

from bokeh.document import Document

_DELAY_S = 2.0  # pages that close together are collected together
_pending: list[asyncio.TimerHandle] = []


def _tidy() -> None:
    _pending.clear()
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)  # glibc keeps what is freed until it is asked


def tidy_after(document: Document) -> None:
    """Collect a page soon after it is closed."""

    def closed(_: object) -> None:
        if not _pending:
            _pending.append(asyncio.get_running_loop().call_later(_DELAY_S, _tidy))

    document.on_session_destroyed(closed)
