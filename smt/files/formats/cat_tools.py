"""What memoQ and Phrase add to XLIFF: locks and statuses, and Phrase's codes within the text."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache

from smt.core.segments import EXACT, InlineCode, Role
from smt.files.formats.inline import GAP, without_gaps
from smt.files.formats.markup import Remarks
from smt.files.formats.xmlstream import Element

_MEMOQ = "MQXliff"
_PHRASE = "http://www.memsource.com/mxlf/"  # its version follows
_LOCKED = ("locked", "true", "1")
_MEMOQ_CONFIRMED = re.compile("Confirmed|Proofread|Ackk?nowledged")  # its schema has both spellings

_PHRASE_NAME = r"\d{1,6}|[biu^_]{1,5}"  # a number, or bold, italic, underlined, raised and lowered
_PHRASE_CODE = re.compile(rf"(\{{(?:{_PHRASE_NAME})>|<(?:{_PHRASE_NAME})\}}|\{{(?:\d{{1,6}}|j)\}})")


@lru_cache(maxsize=4)
def _prefixes(parent: Element | None) -> dict[str, str]:
    """The prefix, such as `mq:`, of each tool whose namespace is declared at or above `parent`."""
    prefixes = {}
    for element in parent.lineage() if parent else ():
        for name, value in element.attributes.items():
            for tool in (_MEMOQ, _PHRASE):
                if name.startswith("xmlns:") and value.startswith(tool):
                    prefixes[tool] = name.removeprefix("xmlns:") + ":"
    return prefixes


def _attribute(unit: Element, tool: str, name: str) -> str | None:
    prefix = _prefixes(unit.parent).get(tool)
    return unit.attributes.get(prefix + name) if prefix else None


def is_from_phrase(unit: Element) -> bool:
    return _PHRASE in _prefixes(unit.parent)


def is_locked(unit: Element) -> bool:
    return any(_attribute(unit, tool, "locked") in _LOCKED for tool in _prefixes(unit.parent))


def is_confirmed(unit: Element) -> bool | None:
    """Whether a translator has confirmed the unit. None if neither tool says."""
    if status := _attribute(unit, _MEMOQ, "status"):
        return bool(_MEMOQ_CONFIRMED.search(status))
    if step := _attribute(unit, _PHRASE, "confirmed"):  # of the workflow, counted from 1
        return step not in ("0", "false")
    return None


def status_of(unit: Element, remarks: Remarks) -> dict[str, str]:
    """The attributes by which the unit's tool shows the status and origin of a filled target."""
    prefixes = _prefixes(unit.parent)
    if prefix := prefixes.get(_MEMOQ):
        status = _memoq_status(remarks)
    elif prefix := prefixes.get(_PHRASE):
        status = _phrase_status(remarks, unit.inherited(f"{prefix}level") or "")
    else:
        return {}
    return {prefix + name: value for name, value in status.items()}


def _memoq_status(remarks: Remarks) -> dict[str, str]:
    if remarks.is_confirmed:
        return {"status": "ManuallyConfirmed"}
    if remarks.match:
        return {"status": "PreTranslated", "percent": str(remarks.match)}
    return {"status": "MachineTranslated"}


def _phrase_status(remarks: Remarks, step: str) -> dict[str, str]:
    if remarks.is_confirmed:
        return {"confirmed": step if step.isdecimal() else "1"}
    origin = "tm" if remarks.match else "mt"
    return {"confirmed": "0", "trans-origin": origin, "score": str(remarks.match / EXACT)}


def phrase_items(text: str, escape: Callable[[str], str]) -> Iterator[str | InlineCode]:
    """Yield the words and codes of a text such as `Click {b>Save<b}{1}`."""
    for number, part in enumerate(_PHRASE_CODE.split(text)):
        if number % 2:
            yield InlineCode(escape(part), _phrase_role(part), part[1:-1])
        else:
            yield part


def _phrase_role(code: str) -> Role:
    if code.endswith(">"):
        return "open"
    if code.startswith("<"):
        return "close"
    return "fixed" if code == "{j}" else "alone"  # it marks where two segments were joined


def without_phrase_codes(text: str) -> str:
    def replacement(code: re.Match[str]) -> str:
        return "" if _phrase_role(code[0]) in ("open", "close") else GAP

    return without_gaps(_PHRASE_CODE.sub(replacement, text))
