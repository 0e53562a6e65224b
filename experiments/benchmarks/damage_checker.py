"""Finds damage in a translation, as a translator's tool would. It imports nothing of smt."""

import re
import unicodedata
from collections import Counter

CODES = ("placeholders", "tags", "numbers")  # which must never differ from the source's
FORMS = ("pairs", "accelerators", "final stops")  # which count unless the reference differs too

PLACEHOLDER = re.compile(
    r"https?://[!-~]*[\w/]|\$\([A-Za-z0-9_]+\)|\$[A-Za-z0-9_]+\$|\$[A-Za-z]+[0-9]*|[$%]?\{[!-z]*\}"
    r"|%[A-Z][A-Z0-9_]+%?|%%|(?<![0-9])%(?:[0-9]\$)?[-+#0-9.*']*[hlzj]*[A-Za-z]",
    re.ASCII,
)
NUMBERED = re.compile(r"[%$#][1-9](?![0-9])")
TAG = re.compile(r"</?[A-Za-z][\w-]*(?:\s+[\w-]+=\"[^\"]*\")*\s*/?>", re.ASCII)
NUMBER = re.compile(r"\d+(?:[.,\xa0\u202f]\d+| \d{3}(?!\d))*")
BRACKETS = {"(": ")", "[": "]", "{": "}", "「": "」", "『": "』", "【": "】", "《": "》"}
STOPS = {"。": ".", "।": ".", "؟": "?", "…": "...", "؛": ";"}


def faults(source: str, output: str) -> set[str]:
    found = {
        "placeholders": _placeholders(source) != _placeholders(output)
        or bool(Counter(NUMBERED.findall(source)) - Counter(NUMBERED.findall(output))),
        "tags": Counter(TAG.findall(source)) != Counter(TAG.findall(output)),
        "numbers": _numbers(source) != _numbers(output),
        "pairs": _pairs(source) != _pairs(output),
        "accelerators": _accelerators(source) != _accelerators(output),
        "final stops": _final_stop(source) != _final_stop(output),
    }
    return {name for name, differs in found.items() if differs}


def _placeholders(text: str) -> Counter[str]:
    """Arguments are numbered in order, so that a swap shows."""
    names, count = [], 0
    for name in PLACEHOLDER.findall(text):
        if re.fullmatch(r"%[^$A-Z%]*[a-ln-z]", name):
            count += 1
            name = f"%{count}${name[1:]}"
        names.append(name)
    return Counter(names)


def _plain(text: str) -> str:
    """Without placeholders, tags, or an accelerator in brackets."""
    text = TAG.sub("¤", PLACEHOLDER.sub("¤", text))
    return unicodedata.normalize(
        "NFKC", re.sub(r" ?[(（][_~&]\w[)）]", "", text).replace("…", "\0")
    )


def _numbers(text: str) -> Counter[str]:
    numbers = NUMBER.findall(re.sub("[_~]", "", _plain(text)))
    return Counter("".join(str(int(c)) for c in number if c.isdecimal()) for number in numbers)


def _pairs(text: str) -> tuple[int, int, bool]:
    """Brackets that are matched, those that are not, and whether double quotes pair up."""
    opened, matched, stray = [], 0, 0
    for mark in _plain(text):
        if mark in BRACKETS:
            opened.append(mark)
        elif mark in BRACKETS.values():
            closes = bool(opened) and BRACKETS[opened[-1]] == mark
            matched += closes and opened.pop() in "([{"
            stray += not closes
    quotes = "".join(re.findall('["“”„«»]', text))
    return matched, stray + len(opened), not re.sub('""|“”|„“|„”|«»|»«|””', "", quotes)


def _accelerators(text: str) -> Counter[tuple[str, bool]]:
    """Each mark, and whether a letter or digit follows it."""
    marks = re.findall(r"([_~])(?=(.?))", PLACEHOLDER.sub("¤", text))
    return Counter((mark, following.isalnum()) for mark, following in marks)


def _final_stop(text: str) -> str:
    found = re.search(r"(?:\.\.\.|[.?!:;。।؟؛\0])$", _plain(text).rstrip())
    return STOPS.get(found[0].replace("\0", "…"), found[0]) if found else ""
