"""TBX term bases, of 2008 and of 2019."""

from collections.abc import Iterator
from itertools import product

from smt.files.formats import tmx
from smt.files.formats.inline import plain_text
from smt.files.formats.reading import Pair, Reading
from smt.files.formats.xmlstream import Element

_SHUNNED = ("deprecated", "superseded", "notrecommended", "obsolete", "forbidden")


def pairs(reading: Reading) -> Iterator[Pair]:
    """Pair each source term of a concept with the concept's preferred target terms.

    If none is preferred, all are used whose status is not in `_SHUNNED`.
    """
    entries = tmx.two_languages(reading, {"termentry", "conceptentry"}, {"langset", "langsec"})
    for source, target in entries:
        allowed = [
            (term, status) for term, status in _terms(target) if not status.startswith(_SHUNNED)
        ]
        chosen = [term for term, status in allowed if status.startswith("preferred")]
        if not allowed:
            reading.left_out["no term that may be used"] += 1
        yield from product(dict(_terms(source)), chosen or dict(allowed))


def _terms(language: Element) -> Iterator[tuple[str, str]]:
    """Yield each term of one language with its status, such as "preferred", or ""."""
    for term in language.descendants():
        if term.name == "term" and term.parent and (text := plain_text(term)):
            statuses = (
                note.text.strip().lower()
                for note in term.parent.descendants()
                if note.attributes.get("type") in ("administrativeStatus", "normativeAuthorization")
            )
            yield text, next(statuses, "")
