"""How to write a number that came as text, such as `1,200` or `7%`."""

import re
from decimal import Decimal

_BARE = "Write it bare, with a decimal point and no unit or % sign"


def readings(text: str) -> list[str]:
    """The numbers that text with thousands marks or a decimal comma may stand for, in plain spelling."""
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    found = []
    for marks, point in ((r"[,\s'\u2019]", "."), (r"[.\s'\u2019]", ",")):
        whole = rf"[1-9][0-9]{{0,2}}(?:{marks}[0-9]{{3}})+|[0-9]+"
        lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if point == "." else ""
        if match := re.fullmatch(rf"([-+]?)({whole}{lakhs})(?:[{point}]([0-9]+))?", text):
            sign, grouped, fraction = match.groups(default="")
            digits = re.sub(r"\D", "", grouped)
            found.append(f"{sign}{digits}.{fraction}".rstrip("0").rstrip("."))
    return list(dict.fromkeys(found))


def number_hint(text: str) -> str:
    """A sentence without its full stop."""
    if text.endswith("%") and len(percent := readings(text[:-1])) == 1:
        share = Decimal(percent[0]) / 100
        return f"{_BARE}: {share:f} for a share or rate, or {percent[0]} if the key ends in `_percent`"
    if not (numbers := readings(text)):
        return _BARE
    return f"Write {' or '.join(numbers)}: a number has a decimal point, and no thousands mark or quotes"
