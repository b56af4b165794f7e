"""The spellings of one designation: packed or not, with or without blanks."""

import re
import string

BASE62 = string.digits + string.ascii_uppercase + string.ascii_lowercase
FIRST_TILDE_NUMBER = 620_000
_PROVISIONAL = re.compile(r"([CPDXAI])?([IJK])(\d\d)([A-Y])([0-9A-Za-z])(\d)([A-Za-z0])", re.ASCII)


def name_key(name: str) -> str:
    """The same text for `K08T03C`, `2008 TC3` and `2008TC3`, or for `00433`, `(433)` and `433`. Case is kept."""
    name = "".join(name.split())
    if match := _PROVISIONAL.fullmatch(name):
        kind, century, year, half_month, tens, units, last = match.groups()
        start, count = f"{BASE62.index(century)}{year}{half_month}", BASE62.index(tens) * 10 + int(units)
        if last.isupper():
            unpacked = f"{start}{last}{count or ''}"
        else:  # a comet, or one of its fragments
            unpacked = f"{start}{count}" + ("" if last == "0" else f"-{last.upper()}")
        return f"{kind}/{unpacked}" if kind else unpacked
    if len(name) == 5 and re.fullmatch(r"[0-9A-Za-z][0-9]{4}", name):
        return str(BASE62.index(name[0]) * 10_000 + int(name[1:]))
    if len(name) == 5 and re.fullmatch(r"~[0-9A-Za-z]{4}", name):
        return str(FIRST_TILDE_NUMBER + sum(BASE62.index(c) * 62**power for power, c in enumerate(name[:0:-1])))
    if match := re.fullmatch(r"\(([0-9]+)\)|0{0,3}([0-9]{1,4}[PDI])", name):
        return match[1] or match[2]
    return name
