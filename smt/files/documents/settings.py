"""Values in JSON and YAML that look like words, but that a program reads."""

import re

from smt.files.language_names import is_language

# Rails' own settings, by the end of their keys. Its JavaScript ports have the same.
_RAILS_KEY = re.compile(
    r"(?:^|\.)(?:date\.order\.\d+"
    r"|i18n\.(?:plural|transliterate)\..*"
    r"|number\.(?:\w+\.)?format\.\w+"
    r"|number\.human\.(?:decimal|storage)_units\.format)\Z"
)
_LONGEST_PATH = 6  # keys that `_RAILS_KEY` looks at
_DATE_PARTS = {"year", "month", "day"}
_DIRECTIONS = {"ltr", "rtl"}
_LANGUAGE_KEYS = {"lang", "language", "locale", "language_code", "languageCode"}
_LANGUAGE_CODE = re.compile(r"[a-z]{2}(?:[-_][A-Za-z]{2,4})?")


def is_setting(key: tuple[object, ...], value: str) -> bool:
    """Whether the value at this path of keys sets how dates, numbers or the page are written."""
    names = [str(step) for step in key[-_LONGEST_PATH:]]
    if value in _DIRECTIONS:
        return True
    if value in _DATE_PARTS and len(key) > 1 and isinstance(key[-1], int):
        return names[-2].lower().endswith("order")
    if names and names[-1] in _LANGUAGE_KEYS and _LANGUAGE_CODE.fullmatch(value):
        return is_language(value)
    return bool(_RAILS_KEY.search(".".join(names)))
