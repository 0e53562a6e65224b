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
    """The names, from `CODES` and `FORMS`, of what differs between a source and its output."""
    lost_numbered = Counter(NUMBERED.findall(source)) - Counter(NUMBERED.findall(output))
    checks = {
        "placeholders": _placeholders(source) != _placeholders(output) or bool(lost_numbered),
        "tags": Counter(TAG.findall(source)) != Counter(TAG.findall(output)),
        "numbers": _numbers(source) != _numbers(output),
        "pairs": _pairs(source) != _pairs(output),
        "accelerators": _accelerators(source) != _accelerators(output),
        "final stops": _final_stop(source) != _final_stop(output),
    }
    return {name for name, differs in checks.items() if differs}


def _placeholders(text: str) -> Counter[str]:
    """The text's placeholders. Printf's are numbered in order, so that a swap shows."""
    names = []
    count = 0
    for name in PLACEHOLDER.findall(text):
        if re.fullmatch(r"%[^$A-Z%]*[a-ln-z]", name):
            count += 1
            name = f"%{count}${name[1:]}"
        names.append(name)
    return Counter(names)


def _plain(text: str) -> str:
    """The text without placeholders, tags, or an accelerator in brackets."""
    text = PLACEHOLDER.sub("¤", text)
    text = TAG.sub("¤", text)
    text = re.sub(r" ?[(（][_~&]\w[)）]", "", text)
    text = text.replace("…", "\0")  # or NFKC would make three full stops of it
    return unicodedata.normalize("NFKC", text)


def _numbers(text: str) -> Counter[str]:
    """The text's numbers, in ASCII digits and without separators."""
    without_accelerators = re.sub("[_~]", "", _plain(text))
    numbers: Counter[str] = Counter()
    for number in NUMBER.findall(without_accelerators):
        digits = [str(int(character)) for character in number if character.isdecimal()]
        numbers["".join(digits)] += 1
    return numbers


def _pairs(text: str) -> tuple[int, int, bool]:
    """Brackets that are matched, those that are not, and whether double quotes pair up."""
    opened = []
    matched = 0
    unopened = 0
    for mark in _plain(text):
        if mark in BRACKETS:
            opened.append(mark)
        elif opened and mark == BRACKETS[opened[-1]]:
            opening = opened.pop()
            if opening in "([{":
                matched += 1
        elif mark in BRACKETS.values():
            unopened += 1
    quotes = "".join(re.findall('["“”„«»]', text))
    unpaired_quotes = re.sub('""|“”|„“|„”|«»|»«|””', "", quotes)
    return matched, unopened + len(opened), not unpaired_quotes


def _accelerators(text: str) -> Counter[tuple[str, bool]]:
    """Each mark, and whether a letter or digit follows it."""
    marks = re.findall(r"([_~])(?=(.?))", PLACEHOLDER.sub("¤", text))
    return Counter((mark, following.isalnum()) for mark, following in marks)


def _final_stop(text: str) -> str:
    """The mark that ends the text, in its Latin form, or an empty string."""
    stop = re.search(r"(?:\.\.\.|[.?!:;。।؟؛\0])$", _plain(text).rstrip())
    if not stop:
        return ""
    return STOPS.get(stop[0].replace("\0", "…"), stop[0])
