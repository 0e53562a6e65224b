"""Choosing a legacy code page: the one under which the bytes best spell the language."""

import re
from collections import Counter
from collections.abc import Sequence

_WESTERN = ("cp1252", "iso8859-15", "mac-roman", "cp850")
_CENTRAL = ("cp1250", "iso8859-2", "cp852", "mac-latin2")
_BALTIC = ("cp1257", "iso8859-13", "iso8859-4")
_CYRILLIC = ("cp1251", "koi8-r", "koi8-u", "cp866", "iso8859-5", "mac-cyrillic")


def _span(first: str, last: str) -> str:
    return "".join(map(chr, range(ord(first), ord(last) + 1)))


# Languages, their code pages (likeliest first), and their letters beyond ASCII.
_ALPHABETS = [
    ("fr br oc wa", _WESTERN, "àâæçéèêëîïôœùûüÿ"),
    ("de lb", _WESTERN, "äöüßé"),
    ("es gl eu", _WESTERN, "áéíñóúü¿¡ºª"),
    ("pt", _WESTERN, "áâãàçéêíóôõúüºª"),
    ("it ca gd", _WESTERN, "àçèéìíïòóùúüº"),
    ("nl af fy sq", _WESTERN, "áâçéèêëïíóôöúûü"),
    ("da no nb nn sv fi", _WESTERN, "åäæéöø"),
    ("is fo ga", _WESTERN, "áæðéíóöøúýþ"),
    ("en id ms sw tl la so zu xh", _WESTERN, "é"),
    ("pl", _CENTRAL, "ąćęłńóśźż"),
    ("cs", _CENTRAL, "áčďéěíňóřšťúůýž"),
    ("sk", _CENTRAL, "áäčďéíĺľňóôŕšťúýž"),
    ("hu", _CENTRAL, "áéíóöőúüű"),
    ("sl hr bs sr", _CENTRAL, "čćđšž"),
    ("ro", _CENTRAL, "ăâîşţ"),
    ("lt", _BALTIC, "ąčęėįšųūž"),
    ("lv", _BALTIC, "āčēģīķļņšūž"),
    ("et", (*_BALTIC, *_WESTERN), "äõöüšž"),
    ("tr az", ("cp1254", "cp857"), "âçğıİîöşûü"),
    ("eo mt", ("iso8859-3",), "ĉĝĥĵŝŭċġħż"),
    ("ru bg", _CYRILLIC, _span("а", "я") + "ё"),
    ("uk be", _CYRILLIC, _span("а", "я") + "ёєіїґў"),
    ("sr mk", _CYRILLIC, _span("а", "ш") + "ђѓѕјљњћќџ"),
    ("el", ("cp1253", "iso8859-7", "cp737"), _span("ά", "ώ") + "ΐ"),
    ("he yi", ("cp1255", "cp862"), _span("\u05b0", "\u05f4")),
    ("ar fa ur", ("cp1256", "iso8859-6"), _span("\u060c", "\u06d2")),
    ("th", ("cp874",), _span("\u0e01", "\u0e5b")),
    ("vi", ("cp1258",), "àáâăèéêíóôơùúưđ\u0300\u0301\u0303\u0309\u0323"),
]
_MULTIBYTE = {"ja": ["cp932", "euc_jp"], "zh": ["gb18030", "cp950"], "ko": ["cp949"]}

_INSIDE_WORDS = "’´–—…·\xa0\xad"
_SIGNS = "€£°§©®™•№±×²³½¼¾"
_PUNCTUATION = _INSIDE_WORDS + _SIGNS + "‘“”„«»µ"
_LOAN_LETTERS = "àáâãäåæçèéêëíîïñóôöøúüßšž"  # names bring them into any Latin text
_RARE_LETTERS = "йфхцщъэюæÿ"
_BEYOND_ASCII = re.compile(r"(?<=(.))([^\0-\x7f])(?=(.))", re.DOTALL)
_MAX_ODDITY = 0.45  # a reading that is odder than this is not believed
_CLEAR_LEAD = 0.1  # the margin that settles it when no language is known


def _character_oddity(before: str, character: str, after: str, letters: str) -> float:
    """How odd a character looks between its neighbours, from 0 (usual) to 1.

    `letters` are the language's letters beyond ASCII.
    """
    if character in _PUNCTUATION:
        if before.isalpha() and after.isalpha():
            return 0.1 if character in _INSIDE_WORDS else 1
        if character in _SIGNS and after.islower():
            return 0.6
        return 0.1 if before.isalpha() or after.isalpha() else 0
    beside_ascii = any(c.isascii() and c.isalpha() for c in before + after)
    if character.isupper() and before.islower():
        return 1
    if "\u0370" <= character < "\u1000" and beside_ascii:
        return 1  # two scripts in one word
    lower = character.lower()
    if lower not in letters and character not in letters:
        return 0.4 if lower in _LOAN_LETTERS and beside_ascii else 1
    if all("\xc0" <= c < "\u0250" for c in before + character + after):
        return 0.7  # a run of accents is another script, misread
    oddity = 0.4 if lower in _RARE_LETTERS else 0.0
    if character.isupper():
        oddity += 0.05
    return oddity


def _oddity(text: str, letters: str, page: str) -> float:
    """How odd a text looks in an alphabet: the mean over its characters beyond ASCII."""
    contexts = Counter(_BEYOND_ASCII.findall(f" {text} "))
    total = sum(
        count * _character_oddity(before, character, after, letters)
        for (before, character, after), count in contexts.items()
    )
    if not page.startswith("cp125"):  # on little evidence, Windows is likeliest
        total += 0.35
    return total / max(1, contexts.total())


def _fits(sample: bytes, page: str) -> bool:
    try:
        sample.decode(page)
    except UnicodeDecodeError:
        return False
    return True


def _choose_multibyte(sample: bytes, pages: list[str]) -> str | None:
    """Choose among the Chinese, Japanese or Korean encodings in `pages`, or return None.

    These encodings reject most foreign bytes. Letter statistics decide among the rest.
    """
    from charset_normalizer import from_bytes

    pages = [page for page in pages if _fits(sample, page)]
    if "gb18030" in pages and _fits(sample, "gb2312"):  # GB2312 is a strict subset of GB18030
        return "gb18030"
    if len(pages) < 2:
        return next(iter(pages), None)
    best = from_bytes(sample, cp_isolation=pages).best()
    return best.encoding if best else None


def _trials(languages: Sequence[str]) -> list[tuple[str, str]]:
    """The code pages of those languages that are in the table, each with all their letters."""
    pages: list[str] = []
    letters = ""
    for codes, alphabet_pages, alphabet in _ALPHABETS:
        if set(languages) & set(codes.split()):  # the sides of a bilingual file share one page
            pages += alphabet_pages
            letters += alphabet
    pages.sort(key=lambda page: page in _WESTERN)  # English fits in any of them
    return [(page, letters) for page in pages]


def choose_code_page(sample: bytes, languages: Sequence[str]) -> str | None:
    """The code page of `sample`, or None where the languages do not settle it."""
    multibyte: list[str] = []
    for code in languages:
        multibyte += _MULTIBYTE.get(code, [])
    if multibyte:
        return _choose_multibyte(sample, multibyte)

    trials = _trials(languages)
    known = bool(trials)
    if not known:
        if any(_fits(sample, page) for page in ("gb2312", "euc_kr", "euc_jp")):
            return None
        for _, pages, letters in _ALPHABETS:
            trials += [(page, letters) for page in pages]

    # Code pages that give the same text count as one reading.
    readings: dict[str, tuple[float, str]] = {}
    for page, letters in trials:
        if _fits(sample, page):
            text = sample.decode(page)
            oddity = _oddity(text, letters, page)
            if text not in readings or oddity < readings[text][0]:
                readings[text] = (oddity, page)
    ranked = sorted(readings.values(), key=lambda reading: reading[0])
    if not ranked or ranked[0][0] > _MAX_ODDITY:
        return None
    if not known and len(ranked) > 1 and ranked[1][0] - ranked[0][0] < _CLEAR_LEAD:
        return None
    return ranked[0][1]
