"""TMX translation memories, versions 1.1 to 1.4."""

from collections.abc import Iterator
from functools import cache, lru_cache

from smt.core.errors import UsageError
from smt.files.context import NO_CONTEXT, Context, PairInContext
from smt.files.formats import exported_tmx
from smt.files.formats.inline import plain_text, text_with_placeholders, without_tags
from smt.files.formats.inline_codes import SegmentReader
from smt.files.formats.reading import EMPTY_SIDE, Pair, Reading
from smt.files.formats.tagged_pairs import Identities, with_codes
from smt.files.formats.xmlstream import Element, read_units
from smt.files.language_names import closeness, find_sides, other_scripts, primary_code

_find_sides = lru_cache(maxsize=256)(find_sides)
_MAX_NAMED = 50  # languages that an error message lists
_UNKNOWN = {exported_tmx.SOURCE_LANGUAGE, exported_tmx.TARGET_LANGUAGE}


def pairs(reading: Reading) -> Iterator[PairInContext]:
    header: dict[str, str] = {}
    has_placeholders = reading.keeps_placeholders or reading.keeps_codes
    text_of = text_with_placeholders if has_placeholders else plain_text
    for source_variant, target_variant in two_languages(reading, {"tu"}, {"tuv"}, header):
        source = source_variant.find("seg")
        target = target_variant.find("seg")
        tool = header.get("creationtool", "")
        props = _props(source_variant.parent)
        context = _omegat_context(props) if "OmegaT" in tool else NO_CONTEXT
        pair = PairInContext(text_of(source), text_of(target), context)
        pair = exported_tmx.with_props(pair, props)
        if tool == exported_tmx.TOOL and (lines := _exported_lines(reading, source, target)):
            yield pair._replace(source=lines[0], target=lines[1])
        elif not (pair.source and (pair.target or reading.keeps_drafts)):
            reading.left_out[EMPTY_SIDE] += 1
        elif reading.keeps_codes and source and target and source.elements:
            reader = SegmentReader(Identities())
            yield from with_codes(reading, pair, reader.read(source), reader.read(target))
        else:
            yield pair


def _exported_lines(
    reading: Reading, source: Element | None, target: Element | None
) -> Pair | None:
    """Both lines of a unit that we wrote. None if one has been emptied, or given other codes."""
    source_line = exported_tmx.line_of(source) or ""
    target_line = exported_tmx.line_of(target) or ""
    if not (source_line.strip() and target_line.strip()):
        return None
    if reading.keeps_codes:
        return source_line, target_line
    return without_tags(source_line), without_tags(target_line)


def _props(unit: Element | None) -> dict[str | None, str]:
    """The text of each of a unit's `prop`s, by its type."""
    props = unit.find_all("prop") if unit else []
    return {prop.attributes.get("type"): prop.text for prop in props}


def _omegat_context(place: dict[str | None, str]) -> Context:
    """The one place for which an alternative translation is meant. A default one names no file."""
    if "file" not in place:
        return NO_CONTEXT
    between = " | ".join(place.get(name, "") for name in ("file", "prev", "next"))
    return Context(place.get("path") or place.get("id") or between)  # a `msgctxt`, or a key


def two_languages(
    reading: Reading, entries: set[str], parts: set[str], header: dict[str, str]
) -> Iterator[tuple[Element, Element]]:
    """Yield the source and target element of each entry that has both languages.

    `entries` and `parts` are names of elements: in TMX, `tu` and its `tuv` for each language.
    TBX glossaries have the same shape under other names. `header` gains the attributes of TMX's.
    """

    def units() -> Iterator[tuple[Element, list[Element]]]:
        names = {"header", *entries}
        for unit in read_units(map(str.encode, reading.file), reading.file.name, names):
            yield unit, [part for part in unit.elements if part.name in parts]

    def all_languages() -> Iterator[str]:
        for _, variants in units():
            yield from map(_language, variants)

    @cache
    def in_other_scripts(wanted: str) -> set[str]:
        """The names to skip, such as `zh-TW` beside `zh-CN`. This may read the whole file."""
        return other_scripts(wanted, all_languages())

    matched = False
    seen: set[str] = set()
    for unit, variants in units():
        if unit.name == "header":
            header.update(unit.attributes)
            continue
        languages = tuple(map(_language, variants))
        if len(seen) < _MAX_NAMED:
            seen.update(languages)
        if _is_told_by_order(languages, header):
            source, target = (None if code in _UNKNOWN else code for code in languages)
            is_reversed = reading.is_reversed(source, target)
            if is_reversed is None:
                raise reading.other_languages(list(languages))
            matched = True
            yield (variants[1], variants[0]) if is_reversed else (variants[0], variants[1])
            continue
        if not (reading.source and reading.target):
            _adopt_languages(
                reading, languages, header.get("srclang") or unit.inherited("xml:lang") or ""
            )
        sides = None
        if reading.source and reading.target:
            unwanted = in_other_scripts(reading.source) | in_other_scripts(reading.target)
            if primary_code(reading.source) != primary_code(reading.target):
                languages = tuple("" if code in unwanted else code for code in languages)
            sides = _find_sides(languages, reading.source, reading.target)
        if sides is None:
            reading.left_out["a language is missing"] += 1
            continue
        matched = True
        yield variants[sides[0]], variants[sides[1]]
    if seen and not matched and (reading.source or reading.target):
        raise reading.other_languages(sorted(seen))


def _is_told_by_order(languages: tuple[str, ...], header: dict[str, str]) -> bool:
    """Whether we wrote a unit whose languages do not tell its sides apart: unknown, or the same."""
    if len(languages) != 2 or header.get("creationtool") != exported_tmx.TOOL:
        return False
    return languages[0] == languages[1] or not _UNKNOWN.isdisjoint(languages)


def _language(variant: Element) -> str:
    return variant.attributes.get("xml:lang") or variant.attributes.get("lang", "")


def _adopt_languages(reading: Reading, languages: tuple[str, ...], declared_source: str) -> None:
    """Set the languages that `reading` lacks from one unit's, if that has two."""
    distinct = list({language.lower(): language for language in languages}.values())
    if len(distinct) < 2:
        return
    given = reading.source or reading.target
    known = max(distinct, key=lambda language: closeness(given or declared_source, language))
    if given and not closeness(given, known):
        return
    others = [language for language in distinct if language != known]
    if len(others) > 1:
        listed = ", ".join(distinct[:_MAX_NAMED])
        raise UsageError(
            f"{reading.file.name} has {len(distinct)} languages: {listed}. "
            "Choose two with --source and --target."
        )
    if reading.target:
        reading.source = others[0]
    else:
        reading.source = given or known
        reading.target = others[0]
