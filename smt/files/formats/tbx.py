"""TBX term bases, of 2008 and of 2019."""

from collections.abc import Iterator
from itertools import product

from smt.files.formats import tmx
from smt.files.formats.inline import plain_text
from smt.files.formats.reading import Pair, Reading
from smt.files.formats.xmlstream import Element

_SHUNNED = ("deprecated", "superseded", "notrecommended", "obsolete", "forbidden", "rejected")
_STATUSES = {
    "administrativestatus",
    "normativeauthorization",
    "usagestatus",
    "termstatus",
    "status",
}


def pairs(reading: Reading) -> Iterator[Pair]:
    """Pair each source term of a concept with the concept's preferred target terms.

    If none is preferred, all are used whose status is not in `_SHUNNED`.
    """
    concepts = {"termentry", "conceptentry"}
    for source, target in tmx.two_languages(reading, concepts, {"langset", "langsec"}, header={}):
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
            statuses = [*map(_status, term.parent.descendants())]
            shunned = [status for status in statuses if status.startswith(_SHUNNED)]
            preferred = [status for status in statuses if status.startswith("preferred")]
            yield text, [*shunned, *preferred, ""][0]


def _status(note: Element) -> str:
    """The status that an element gives, if any. DCA style says so in `type`, and DCT in the tag."""
    category = note.attributes.get("type", note.name)
    if _squeezed(category) in _STATUSES:
        return _squeezed(note.text)
    return ""


def _squeezed(name: str) -> str:
    """A name in one spelling, whether it was `Not recommended` or `notRecommended`."""
    return "".join(name.lower().split())
