"""The list of what an update has changed."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from smt.translate.update.document import DocumentUpdate
from smt.translate.update.edits import OldTranslation
from smt.translate.update.merging import OldEdit
from smt.translate.update.origins import Origin
from smt.translate.update.sentences import plain_of
from smt.translate.update.versions import Version

CHANGED = "changed"  # in the new source, as is the next
NEW = "new"
REMOVED = "removed"  # from the old source
DROPPED = "dropped"  # from the old translation: an edit outside the texts, or an addition

_WORD = re.compile(r"[^\W\d_]+")


class ListedChange(NamedTuple):
    """A line of the list."""

    kind: str
    file: str
    line: int
    text: str


class ChangeList:
    """Collects the changes file by file. Whether a text has moved is only known after the last."""

    def __init__(self) -> None:
        self._changes: list[
            tuple[ListedChange, Origin | None]
        ] = []  # each with what it may have moved
        self._kept: set[Origin] = set()  # the old slots that are still in their file
        self._edits: set[OldEdit] = set()

    def add(self, change: ListedChange) -> None:
        self._changes.append((change, None))

    def add_update(self, update: DocumentUpdate) -> None:
        self._edits |= update.merge.edits
        for slot in update.new.places:
            origin = update.origin_of(slot)
            if origin and origin.old is update.old and origin not in self._kept:
                self._kept.add(origin)
                if update.has_changed(slot):
                    self.add(_change(CHANGED, update.new, slot))
            elif update.has_changed(slot):
                self._changes.append((_change(CHANGED, update.new, slot), origin))
            else:
                self._changes.append((_change(NEW, update.new, slot), origin))

    def listed(self, olds: Iterable[OldTranslation]) -> list[ListedChange]:
        """All changes. What has only moved is none."""
        changes = []
        kept = set(self._kept)
        for change, origin in self._changes:
            if not origin or origin in kept or change.kind == CHANGED:
                changes.append(change)
            if origin:
                kept.add(origin)
        for old in olds:
            for slot, place in old.source.places.items():
                if (old, place) not in kept:
                    changes.append(_change(REMOVED, old.source, slot))
            changes += self._dropped(old)
        return changes

    def _dropped(self, old: OldTranslation) -> Iterator[ListedChange]:
        """The translator's own words that stood where the source has changed."""
        # A resource's keys may stand in another order, and are no words of the translator's.
        in_file = set(_WORD.findall(old.source.source.text)) if old.source.has_keys else None
        for edit in old.edits:
            if (old, edit) in self._edits:
                continue
            sources, targets = old.chunks_of(edit)
            if edit.is_match:  # a further paragraph may be a note that was taken for a part of it
                count = sum(chunk.slot is not None for chunk in sources)
                targets = [chunk for chunk in targets if chunk.slot is not None][count:]
            words = in_file or set(_WORD.findall(old.source.text_of(edit.source)))
            for chunk in targets:
                text = old.own_text(chunk)
                if not words.issuperset(_WORD.findall(text)):
                    yield ListedChange(DROPPED, old.target.source.name, chunk.line, text)
                    break


def _change(kind: str, version: Version, slot: int) -> ListedChange:
    text = plain_of(version.document.sources[slot])
    return ListedChange(kind, version.source.name, version.document.lines[slot], text)
