"""Two resource files with the same keys, as a corpus."""

from collections.abc import Iterable, Iterator
from unicodedata import normalize

from smt.core.errors import SmtError
from smt.core.segments import InlineCode, Segment, Syntax
from smt.files.context import Context, PairInContext
from smt.files.documents.registry import FORMATS
from smt.files.documents.source import Source
from smt.files.documents.spliced import Spliced, keys_of
from smt.files.formats.quoting import unquoted_pairs
from smt.files.formats.reading import UNTRANSLATED, Reading
from smt.files.formats.tagged_pairs import with_codes

_Values = dict[tuple[object, ...], tuple[Segment, Context, Syntax]]  # a file's, by their keys


def pairs(reading: Reading, sources: list[Source], kinds: list[str]) -> Iterator[PairInContext]:
    """Pair the texts that the two files have under the same key."""
    originals, translations = map(_values, sources, kinds)
    if not originals.keys() & translations.keys():
        raise SmtError(
            f"{sources[0].name} and {sources[1].name} have no key in common. "
            "Give two languages of the same resource."
        )
    if reading.keeps_drafts:
        translations = {
            key: ([], context, syntax) for key, (_, context, syntax) in originals.items()
        } | translations
    reading.left_out[UNTRANSLATED] += len(originals.keys() - translations.keys())
    reading.left_out["no source"] += len(translations.keys() - originals.keys())
    return _paired(reading, originals, translations)


def _paired(reading: Reading, originals: _Values, translations: _Values) -> Iterator[PairInContext]:
    for key, (source, context, syntax) in originals.items():
        if key not in translations:
            continue
        target = translations[key][0]
        pair = PairInContext(_text(source), _text(target), context)
        versions: Iterable[PairInContext] = [pair]
        if reading.keeps_codes and any(isinstance(item, InlineCode) for item in source):
            versions = with_codes(reading, pair, source, target)
        yield from unquoted_pairs(versions, syntax)


def _values(source: Source, kind: str) -> _Values:
    document = FORMATS[kind].read(source)
    assert isinstance(document, Spliced)
    values = zip(document.sources, document.contexts, document.syntaxes, strict=True)
    return dict(zip(keys_of(document.slots), values, strict=True))


def _text(segment: Segment) -> str:
    return normalize("NFC", "".join(map(_shown, segment)).strip())


def _shown(item: str | InlineCode) -> str:
    """The text of an item. A code has none, unless its key is a placeholder that it holds."""
    if isinstance(item, str):
        return item
    return item.key if isinstance(item.key, str) else ""
