"""After a page closes: keeping the log quiet, and giving back its memory.

A page is a web of cycles, and Panel puts off collecting them for as long as pages keep closing. A class that comes and
goes would leave the server at the size of all its dead pages together.
"""

import asyncio
import ctypes
import gc
import logging
import sys
import traceback

from bokeh.document import Document
from tornado.websocket import WebSocketClosedError

_DELAY_S = 2.0  # pages that close together are collected together
_pending: list[asyncio.TimerHandle] = []


def _is_news(record: logging.LogRecord) -> bool:
    """A page that closes at an awkward moment is no error, but it leaves two tracebacks.

    Panel lets a write to it fail unheard. And if Bokeh's keep-alive ping finds it gone first, Bokeh lets go of its
    session twice, and fails an assertion the second time.
    """
    error = record.exc_info[1] if record.exc_info else None
    if isinstance(error, AssertionError):
        calls = [frame.f_code.co_qualname for frame, _ in traceback.walk_tb(error.__traceback__)]
        return calls[-2:] != ["WSHandler.on_close", "ServerConnection.session"]
    return not isinstance(error, WebSocketClosedError)


logging.getLogger("asyncio").addFilter(_is_news)
logging.getLogger("tornado.application").addFilter(_is_news)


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
