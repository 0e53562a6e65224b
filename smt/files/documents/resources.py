"""Two resource files with the same keys, as a corpus."""

from collections.abc import Iterator
from unicodedata import normalize

from smt.core.errors import SmtError
from smt.core.segments import InlineCode
from smt.files.documents.registry import FORMATS
from smt.files.documents.source import Source
from smt.files.documents.spliced import Spliced
from smt.files.formats.reading import UNTRANSLATED, Pair, Reading
from smt.files.language_names import is_language


def pairs(reading: Reading, sources: list[Source], kinds: list[str]) -> Iterator[Pair]:
    """Pair the texts that the two files have under the same key."""
    originals, translations = map(_values, sources, kinds)
    if not originals.keys() & translations.keys():
        raise SmtError(
            f"{sources[0].name} and {sources[1].name} have no key in common. "
            "Give two languages of the same resource."
        )
    reading.left_out[UNTRANSLATED] += len(originals.keys() - translations.keys())
    reading.left_out["no source"] += len(translations.keys() - originals.keys())
    return ((text, translations[key]) for key, text in originals.items() if key in translations)


def _values(source: Source, kind: str) -> dict[tuple[object, ...], str]:
    """Each text of a resource file, by its key."""
    document = FORMATS[kind].read(source)
    assert isinstance(document, Spliced)
    # Rails puts everything under the code of its language.
    roots = {slot.key[:1] for slot in document.slots}
    is_nested = all(len(slot.key) > 1 for slot in document.slots)
    has_language_root = len(roots) == 1 and is_nested and is_language(str(*roots.pop()))
    skipped = 1 if has_language_root else 0
    return {
        slot.key[skipped:]: normalize("NFC", "".join(map(_shown, slot.segment)).strip())
        for slot in document.slots
    }


def _shown(item: str | InlineCode) -> str:
    """The text of an item. A code has none, unless its key is a placeholder that it holds."""
    if isinstance(item, str):
        return item
    return item.key if isinstance(item.key, str) else ""
