"""The stop in a date such as `3. Oktober`, which only some languages write."""

from functools import cache

from smt.text.casing import later_starts
from smt.text.characters import base_language
from smt.text.language import Language
from smt.text.paragraph import SourceSentence
from smt.text.splitter import is_short_number


def date_stops(sentence: SourceSentence, source: Language, target: Language) -> set[int]:
    """The positions of the stops between a day and its month, unless the target writes them too."""
    if not (sentence.codes and source.splitter.ordinal_stops) or target.splitter.ordinal_stops:
        return set()
    stops = set()
    for month in later_starts(sentence.tokens):
        day = sentence.codes.get(month - 2)
        if day and is_short_number(day.text):
            name = sentence.written[month].lower().rstrip(".")
            if name in _month_names(base_language(source.code)):
                stops.add(month - 1)
    return stops


@cache
def _month_names(language: str) -> frozenset[str]:
    """Full and short, in small letters, by the Unicode locale data."""
    from babel import Locale, UnknownLocaleError

    try:
        months = Locale.parse(language).months["format"]
    except (UnknownLocaleError, ValueError):
        return frozenset()
    names = [*months["wide"].values(), *months["abbreviated"].values()]
    return frozenset(name.lower().rstrip(".") for name in names)
