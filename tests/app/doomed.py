"""`shortarc watch`, killed by SIGKILL at a chosen moment."""

import os
import signal
import sqlite3
import threading

from shortarc.app.cli import main
from shortarc.core.neocp import channels, transport


def _die(*_):
    os.kill(os.getpid(), signal.SIGKILL)


def watch_until(moment, amount, arguments):
    """Die `amount` seconds in, at the SQL statement that starts so, or just before or after a webhook is sent."""
    transport.SPACING_S = 0.0
    post, connect = channels._post, sqlite3.connect

    def traced(*given, **named):
        connection = connect(*given, **named)
        connection.execute("PRAGMA cache_size = 1")  # so that half-made changes reach the file
        connection.set_trace_callback(lambda statement: statement.lstrip().startswith(amount) and _die())
        return connection

    if moment == "seconds":
        threading.Timer(amount, _die).start()
    elif moment == "statement":
        sqlite3.connect = traced
    else:
        channels._post = _die if moment == "recorded" else lambda *given: _die(post(*given))
    main(["watch", *arguments])
