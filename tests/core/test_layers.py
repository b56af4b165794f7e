"""The rules of the architecture, and the public API."""

import ast
import subprocess
import sys

import shortarc.core
from tests.support import ROOT

USER_INTERFACE = ("panel", "panel_material_ui", "bokeh", "holoviews", "param", "shortarc.app")


def test_core_never_imports_the_interface_or_prints():
    for path in (ROOT / "core").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            imported = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            imported += [node.module] if isinstance(node, ast.ImportFrom) else []
            assert not [name for name in imported for ui in USER_INTERFACE if f"{name}.".startswith(f"{ui}.")], path
            assert not (isinstance(node, ast.Name) and node.id == "print"), path


def test_the_public_api_only_grows():
    promised = {"Assessment", "Case", "InputError", "ReadOptions", "Settings", "Tracklet"}
    promised |= {"assess", "cautious", "parse", "read", "sample", "summarise"}
    assert promised <= set(shortarc.core.__all__) <= set(vars(shortarc.core))


def test_assessing_tonights_tracklet_opens_no_socket():
    script = """
import datetime, sys
sys.addaudithook(lambda event, _: event in ("socket.connect", "socket.getaddrinfo") and sys.exit("network"))
from shortarc.core import assess, parse
day = f"{datetime.date.today():%Y %m %d}"
lines = [f"     Tonight  C{day}.{30 + i}000 10 00 0{i}.00 +10 00 00.0          20.0 Vr     G96" for i in range(3)]
print(assess(parse("\\n".join(lines)).tracklet()).verdict)
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "ok\n"
