"""Drafts that another engine has already written to a file."""

import hashlib
import logging
import re
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

from smt.core.errors import SmtError
from smt.files.parallel import CorpusFiles, ParallelReader, read_segments
from smt.text.pieces import MAY_HAVE_MARKUP, Piece, outline, pieces_of, replace_pieces
from smt.text.segment import parse
from smt.translate.outside.engine import as_line
from smt.translate.request import Request

log = logging.getLogger(__name__)

_PAIRED_TAG = re.compile(r"</?g\d+>")


def read_draft_lines(
    path: Path, encoding: str | None, language: str, source_name: str, source_lines: int
) -> list[str]:
    """The drafts of a file that has one for each line of the input."""
    drafts = read_segments(path, encoding, language)
    if len(drafts) != source_lines:
        raise SmtError(
            f"{source_name} has {source_lines:,} lines but {path} has {len(drafts):,}. "
            "Give a draft for each line, or an empty line for none."
        )
    return [*map(as_line, drafts)]


class BilingualDrafts:
    """The translations in a bilingual file, found by their sources. Of several, the first counts.

    A source may spell its codes as another format does, or lack the line's formatting.
    """

    has_failed = False

    def __init__(self, path: Path, encoding: str | None, source: str, target: str) -> None:
        files = CorpusFiles(path, encoding=encoding, keeps_codes=True, keeps_drafts=True)
        self._drafts: dict[str, str] = {}
        for pair in ParallelReader(files, source, target).in_context():
            if draft := as_line(pair.target):
                self._drafts.setdefault(_key_of(pair.source), _PAIRED_TAG.sub("", draft))
        if not self._drafts:
            log.warning("%s holds no drafts. Translating without it.", path)

    @cached_property
    def identity(self) -> str:
        return hashlib.sha256(ascii(self._drafts).encode()).hexdigest()

    def prefetch(self, requests: Iterable[Request]) -> None:
        """Nothing to do: the file has been read."""

    def draft_of(self, request: Request) -> str:
        """A segment's draft, with the segment's own codes, or ""."""
        line = _key_of(request.line)
        if line in self._drafts or not MAY_HAVE_MARKUP.search(line):
            return self._drafts.get(line, "")
        source = _key_of(request.markup.spelled)
        if source not in self._drafts:
            source = self._sources_by_outline.get(_outline_of(line), "")
        return _respelled(self._drafts.get(source, ""), source, line)

    @cached_property
    def _sources_by_outline(self) -> dict[tuple[str, ...], str]:
        sources = filter(MAY_HAVE_MARKUP.search, reversed(self._drafts))
        return {_outline_of(source): source for source in sources}


def _key_of(line: str) -> str:
    return " ".join(_PAIRED_TAG.sub("", line).split())


def _lone_codes(line: str) -> list[Piece]:
    return [piece for piece in pieces_of(parse(line)) if piece.kind == "alone"]


def _outline_of(line: str) -> tuple[str, ...]:
    return tuple(outline(line, _lone_codes(line)))


def _respelled(draft: str, source: str, line: str) -> str:
    """A draft of `source` with the codes of `line`, which is the same text in another spelling."""
    old_codes = _lone_codes(source)
    new_codes = _lone_codes(line)
    if len(old_codes) != len(new_codes):
        return ""
    spellings: dict[str, list[tuple[str, ...]]] = {}  # a code may come more than once
    for old, new in zip(old_codes, new_codes, strict=True):
        spellings.setdefault(old.identity, []).append(new.texts)
    changes = []
    for code in _lone_codes(draft):
        if unused := spellings.get(code.identity):
            changes.append((code, unused.pop(0)))
    return replace_pieces(draft, changes)
