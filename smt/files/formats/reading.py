"""What every format's reader is given, and where it reports."""

from collections import Counter
from dataclasses import dataclass, field

from smt.core.errors import SmtError
from smt.files.encodings import DecodedFile
from smt.files.language_names import closeness

Pair = tuple[str, str]
Columns = tuple[str | int, str | int]

# Reasons for leaving a pair out that several formats share.
UNTRANSLATED = "untranslated"
UNCONFIRMED = "needs review"
EMPTY_SIDE = "empty side"


@dataclass
class Reading:
    """One pass over a file: what the user asked for, and the pairs left out, by reason.

    The format's reader fills in the languages that were not asked for.
    """

    file: DecodedFile
    source: str | None = None
    target: str | None = None
    columns: Columns | None = None
    keeps_codes: bool = False  # keep inline codes: see `tagged_pairs`
    keeps_drafts: bool = False  # also read translations that are empty or still need review
    keeps_placeholders: bool = False  # of the inline codes, keep at least those such as `%s`
    left_out: Counter[str] = field(default_factory=Counter)

    def error(self, line: int, message: str) -> SmtError:
        return SmtError(f"{self.file.name}, line {line:,}: {message}")

    def other_languages(self, declared: list[str]) -> SmtError:
        """The error for a file that has the `declared` languages, and not those asked for."""
        wanted = " and ".join(filter(None, [self.source, self.target]))
        return SmtError(
            f"{self.file.name} holds no pair in {wanted}: it has {', '.join(declared[:20])}. "
            "Check the source and target languages."
        )

    def is_reversed(self, source: str | None, target: str | None) -> bool | None:
        """Whether a file from `source` to `target` is read backwards; None if it does not fit.

        A language that was not asked for is adopted from the file.
        """
        forward = _fit((self.source, source), (self.target, target))
        backward = _fit((self.source, target), (self.target, source))
        if max(forward, backward) < 0:
            return None
        if backward > forward:
            source, target = target, source
        self.source = self.source or source
        self.target = self.target or target
        return backward > forward


def _fit(*sides: tuple[str | None, str | None]) -> int:
    """The summed closeness of wanted and declared languages, or -1 if any pair disagrees."""
    scores = [closeness(wanted, declared) for wanted, declared in sides if wanted and declared]
    return sum(scores) if all(scores) else -1
