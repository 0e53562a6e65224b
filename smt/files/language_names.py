"""Recognizes a language by the names that files give it: `en`, `EN_us`, `eng`, `anglais`."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

# The two-letter code, then three-letter codes and names, without accents.
_TABLE = """
af afr afrikaans; am amh amharic; ar ara arabic arabe arabisch; az aze azerbaijani;
be bel belarusian беларуская; bg bul bulgarian български; bn ben bengali; br bre breton;
bs bos bosnian; ca cat catalan catala; cs ces cze czech cestina; cy cym wel welsh cymraeg;
da dan danish dansk; de deu ger german deutsch allemand aleman tedesco duits;
el ell gre greek ελληνικα; en eng english anglais englisch ingles inglese engels английскии;
eo epo esperanto; es spa spanish espanol espagnol spanisch castellano; et est estonian eesti;
eu eus baq basque euskara; fa fas per persian farsi; fi fin finnish suomi; fo fao faroese;
fr fra fre french francais franzosisch frances francese frans; ga gle irish gaeilge;
gd gla gaelic; gl glg galician galego; gu guj gujarati; ha hau hausa; he heb iw hebrew;
hi hin hindi; hr hrv croatian hrvatski; hu hun hungarian magyar; hy hye armenian;
id ind indonesian; is isl ice icelandic islenska; it ita italian italiano italien italienisch;
ja jpn japanese 日本語; ka kat georgian; kk kaz kazakh; km khm khmer; ko kor korean;
la lat latin; lt lit lithuanian; lv lav latvian; mi mri maori; mk mkd macedonian;
ml mal malayalam; mr mar marathi; ms msa malay; mt mlt maltese; ne nep nepali;
nl nld dut dutch nederlands neerlandais; nn nno nynorsk; no nor nb nob norwegian norsk;
oc oci occitan; pl pol polish polski; pt por portuguese portugues portugais;
ro ron rum romanian romana; ru rus russian русскии russe russisch; sk slk slovak;
sl slv slovenian slovene; so som somali; sq sqi albanian; sr srp serbian;
sv swe swedish svenska; sw swa swahili kiswahili; ta tam tamil; te tel telugu; th tha thai;
tl tgl tagalog; tr tur turkish turkce; uk ukr ukrainian украінська; ur urd urdu;
vi vie vietnamese; xh xho xhosa; yi yid yiddish; yo yor yoruba; zh zho chi chinese 中文;
zu zul zulu
"""
# Languages that are written in two scripts, the usual one first, and the subtags that name each.
_CYRILLIC = {"cyrl", "cyrillic"}
_LATIN = {"latn", "latin", "ijekavianlatin"}
_SCRIPTS = {
    "zh": (
        {"hans", "cn", "sg", "simplified", "chs"},
        {"hant", "tw", "hk", "mo", "traditional", "cht"},
    ),
    **dict.fromkeys(["sr", "be", "kk"], (_CYRILLIC, _LATIN)),
    **dict.fromkeys(["az", "bs", "uz"], (_LATIN, _CYRILLIC)),
}

# How closely two names agree.
OTHER_LANGUAGE = 0  # or the same language in another script
OTHER_VARIETY = 1  # pt-BR and pt-PT
SAME_LANGUAGE = 2  # pt-BR and pt
SAME_VARIETY = 3


def _codes_by_name() -> dict[str, str]:
    codes = {}
    for row in _TABLE.split(";"):
        names = row.split()
        for name in names:
            codes[name] = names[0]
    return codes


_CODES = _codes_by_name()


def _subtags(name: str) -> list[str]:
    """The parts of a name, in lower case and without accents: `pt` and `br` of `pt_BR`."""
    letters = unicodedata.normalize("NFD", name.lower())
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def primary_code(name: str) -> str:
    """`en` for `EN_us` or `English (UK)`. An unknown name stands for itself."""
    first = next(iter(_subtags(name)), "")
    return _CODES.get(first, first)


def is_language(name: str) -> bool:
    """Whether a file suffix or column heading is a known language, with at most a region."""
    return primary_code(name) in _CODES and bool(
        re.fullmatch(r"[^\W\d_]+([-_](\w{2}|\w{4}|\d{3})){0,2}|\w+ ?\(.{2,20}\)", name.strip())
    )


def script_of(name: str) -> int | None:
    """The script that a name asks for: 0 for its language's usual one, 1 for the other.

    `zh-CN` gives 0 and `zh-TW` gives 1. `zh` and `fr` name no script, and give None.
    """
    scripts = _SCRIPTS.get(primary_code(name), ())
    for tag in _subtags(name):
        for number, script_tags in enumerate(scripts):
            if tag in script_tags:
                return number
    return None


def other_scripts(wanted: str, available: Iterable[str]) -> set[str]:
    """The language names to skip, if a file has the `wanted` language in two scripts.

    For `zh`, a file with `zh-CN` and `zh-TW` gives {`zh-TW`}. A file with one script gives none.
    """
    if primary_code(wanted) not in _SCRIPTS:
        return set()
    names = {name for name in set(available) if primary_code(name) == primary_code(wanted)}
    scripts = {name: script_of(name) or 0 for name in names}
    is_mixed = len(set(scripts.values())) > 1
    return {name for name in names if is_mixed and scripts[name] != (script_of(wanted) or 0)}


def closeness(wanted: str, name: str) -> int:
    """How closely two names agree, from `OTHER_LANGUAGE`, which is 0, to `SAME_VARIETY`."""
    if primary_code(wanted) != primary_code(name):
        return OTHER_LANGUAGE
    if {script_of(wanted), script_of(name)} == {0, 1}:
        return OTHER_LANGUAGE
    wanted_variety = _subtags(wanted)[1:]
    variety = _subtags(name)[1:]
    if wanted_variety == variety:
        return SAME_VARIETY
    return OTHER_VARIETY if wanted_variety and variety else SAME_LANGUAGE


def find_sides(names: Sequence[str], source: str, target: str) -> tuple[int, int] | None:
    """The indices of the source and the target language in `names`, or None if one is missing.

    In [`id`, `French`, `en-GB`], `en` and `fr` are at (2, 1). Of equal matches, the first wins.
    If source and target are varieties of one language, one of them must match exactly.
    """
    least_fit = SAME_VARIETY if primary_code(source) == primary_code(target) else OTHER_VARIETY
    best = None
    best_fit = 0
    for source_index, source_name in enumerate(names):
        source_fit = closeness(source, source_name)
        if not source_fit:
            continue
        for target_index, target_name in enumerate(names):
            if target_index == source_index:
                continue
            target_fit = closeness(target, target_name)
            if not target_fit or max(source_fit, target_fit) < least_fit:
                continue
            if source_fit + target_fit > best_fit:
                best = (source_index, target_index)
                best_fit = source_fit + target_fit
    return best


def english_name(code: str) -> str:
    """`French` for `fr`. It is empty for a language that is not in the table."""
    # In a row of the table, the English name is the first entry that is longer than a code.
    names = (
        name
        for name, row_code in _CODES.items()
        if row_code == primary_code(code) and len(name) > 3
    )
    return next(names, "").title()
