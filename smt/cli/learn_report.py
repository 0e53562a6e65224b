"""What `smt learn` tells of the pairs that it has stored: the doubtful ones, and the new terms."""

import logging
from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from smt.core.errors import SmtError
from smt.files.context import PairInContext
from smt.files.textfile import read_lines
from smt.memory.store import Memory

log = logging.getLogger(__name__)

# These bound what is printed. `--json` has every pair and term.
_MOST_DOUBTS = 20
_MOST_TERMS = 30
_LONGEST_QUOTE = 60  # characters
_REACH = 100_000  # characters within which the next pair is sought, so that a miss costs little


class LearningReport:
    """The doubts about the pairs of some files, and the terms that the others now enforce."""

    def __init__(
        self, memory: Memory, by_file: Mapping[str, Sequence[PairInContext]], encoding: str | None
    ) -> None:
        self._doubts: list[dict[str, Any]] = []
        for file, pairs in by_file.items():
            judged = (pair for pair in pairs if not _is_copy_on_purpose(pair))
            reasons = {pair: reason for pair in judged if (reason := memory.doubt_of(pair))}
            lines = _lines_of(Path(file), encoding, pairs) if reasons else {}
            for pair, reason in reasons.items():
                place = {"file": file, "line": lines.get(pair)}
                sides = {"source": pair.source, "target": pair.target}
                self._doubts.append(place | sides | {"reason": reason})
        self._terms = memory.enforced_terms([pair for pairs in by_file.values() for pair in pairs])

    def fields(self) -> dict[str, Any]:
        """The keys that it adds to the command's JSON."""
        terms = [{"source": source, "target": target} for source, target in self._terms.items()]
        return {"doubtful": self._doubts, "terms": terms}

    def show(self) -> None:
        """Print the terms, and warn of the doubts."""
        if self._terms:
            print("Later translations will use these terms:")
        for source, target in islice(self._terms.items(), _MOST_TERMS):
            print(f"  {source} -> {target}")
        if len(self._terms) > _MOST_TERMS:
            print(f"  and {len(self._terms) - _MOST_TERMS:,} more, which --json lists.")

        for doubt in self._doubts[:_MOST_DOUBTS]:
            log.warning(
                "%s%s: %r as %r is doubtful: %s.",
                Path(doubt["file"]).name,
                f", line {doubt['line']}" if doubt["line"] else "",
                doubt["source"][:_LONGEST_QUOTE],
                doubt["target"][:_LONGEST_QUOTE],
                doubt["reason"],
            )
        if len(self._doubts) > _MOST_DOUBTS:
            more = len(self._doubts) - _MOST_DOUBTS
            log.warning("%s more are doubtful, which --json lists.", f"{more:,}")
        if self._doubts:
            log.warning(
                "a doubtful pair serves only as an exact match. Mend it and learn the file again, "
                "take it back with --forget, or add --trust if it is right."
            )


def _is_copy_on_purpose(pair: PairInContext) -> bool:
    return pair.is_further_form and pair.source == pair.target


def _lines_of(
    path: Path, encoding: str | None, pairs: Sequence[PairInContext]
) -> dict[PairInContext, int]:
    """The line of each pair's target in its file, which has the pairs in this order.

    A pair is left out if the file does not spell it plainly, as where it is escaped or wrapped.
    """
    try:
        lines = list(read_lines(path, encoding)) if path.is_file() else []
    except (SmtError, OSError):  # a spreadsheet is no text
        return {}
    text = "\n".join(lines)
    numbers = {}
    number = 1
    start = 0  # of the line of that number
    for pair in pairs:
        reach = start + _REACH + len(pair.source) + len(pair.target)
        place = text.find(pair.target, start, reach)
        if place >= 0:
            numbers[pair] = number + text.count("\n", start, place)
            end = text.find("\n", place) + 1 or len(text)
            number += text.count("\n", start, end)
            start = end
    return numbers
