"""Updating the translation of one document."""

from collections import ChainMap
from collections.abc import Iterator
from typing import Any

from smt.core.segments import EXACT, text_of
from smt.files.documents.places import NO_LINE, Finding
from smt.files.formats.markup import Translate
from smt.translate.update.edits import OldTranslation
from smt.translate.update.matches import SentencePair
from smt.translate.update.merging import Merge
from smt.translate.update.origins import Elsewhere, Origin, find_origins
from smt.translate.update.rewriting import (
    SentenceIndex,
    SentenceRun,
    index_sentences,
    runs_of,
    translate_runs,
)
from smt.translate.update.sentences import outline_of, spelling_of
from smt.translate.update.versions import Version

LEFT_OUT = "the old translation seems to lack this, so the new one does too"
_NO_PAIR = "unchanged, but translated anew, as its old translation could not be told apart"
_GUESSED = "little but the layout shows that {} translates {}"
_NOT_MERGED = "only the texts of its old translation are kept, as the layout could not be merged"


class DocumentUpdate:
    """Works out what a new source keeps of the old translations, and writes its translation.

    `old` is the file's own old translation, if it has one.
    """

    def __init__(
        self, new: Version, old: OldTranslation | None, elsewhere: Elsewhere, index: SentenceIndex
    ) -> None:
        self.new = new
        self.old = old
        self._origins = find_origins(new, old, elsewhere)
        self._index = ChainMap(index_sentences(old.sure_pairs() if old else ()), index)
        self.merge = Merge(new, old, self._origins)

    def origin_of(self, slot: int) -> Origin | None:
        return self._origins[self.new.places[slot]] if slot in self.new.places else None

    def _old_slot(self, slot: int) -> tuple[OldTranslation, int] | None:
        if origin := self.origin_of(slot):
            old_slot = origin.old.source.chunks[origin.place].slot
            assert old_slot is not None
            return origin.old, old_slot
        return None

    def has_changed(self, slot: int) -> bool:
        """Whether a slot has an origin, and differs from it in more than its layout."""
        if not (old_slot := self._old_slot(slot)):
            return False
        old, number = old_slot
        compared = outline_of if self.new.kind == "docx" else spelling_of
        before = old.source.document.sources[number]
        return compared(before) != compared(self.new.document.sources[slot])

    def _runs(self) -> dict[int, list[SentenceRun]]:
        """The runs of the slots that are not copied, and of the slots within those."""
        runs = {}
        outer = set(self.merge.slots)
        is_wanted = False
        for slot in range(len(self.new.keys)):
            if slot in self.new.places:
                is_wanted = slot in outer
            if is_wanted:
                runs[slot] = runs_of(self.new, slot, self._old_slot(slot), self._index)
        return runs

    def examples(self) -> list[SentencePair]:
        """The old pairs of the slots that have something for the model to translate."""
        pairs = []
        for slot, runs in self._runs().items():
            if any(run.translation is None for run in runs) and (origin := self._old_slot(slot)):
                pairs += origin[0].pairs.get(origin[1], [])
        return [pair for pair in pairs if pair.source and pair.target]

    def translated(self, translate: Translate) -> tuple[bytes, dict[str, Any]]:
        """The updated translation and a summary, as `OpenDocument.translated` gives them."""
        new = self.new
        to_check = []
        translations, remarks = translate_runs(new, self._runs(), translate)
        text = self.merge.text_with(translations)
        if self.merge.edits and not self.merge.is_sound(text):
            to_check.append(Finding(NO_LINE, "", [_NOT_MERGED]))
            self.merge = Merge(new, None, None)
            translations, remarks = translate_runs(new, self._runs(), translate)
            text = self.merge.text_with(translations)

        warnings = {slot: [LEFT_OUT] for slot in self.merge.left_out}
        for slot, remark in remarks.items():
            is_unchanged = self.origin_of(slot) and not self.has_changed(slot)
            warnings[slot] = [_NO_PAIR, *remark.warnings] if is_unchanged else remark.warnings
        for slot in filter(warnings.get, warnings):
            source = text_of(new.document.sources[slot])
            to_check.append(Finding(new.document.lines[slot], source, warnings[slot]))
        to_check += self._findings()
        return self.merge.encode(text), {
            "format": new.kind,
            "filled": len(remarks),
            "kept": len(translations) - len(remarks),
            "exact": sum(remark.match == EXACT for remark in remarks.values()),
            "near": sum(0 < remark.match < EXACT for remark in remarks.values()),
            "to_check": sorted(to_check, key=lambda finding: finding.line),
        }

    def summary_of_copy(self) -> dict[str, Any]:
        """The summary for a source that is unchanged, whose old translation is copied whole."""
        document = self.new.document
        to_check = list(self._findings())
        for slot in sorted(self.merge.left_out + self.merge.slots):
            if self.old and slot not in self.old.pairs:
                source = text_of(document.sources[slot])
                to_check.append(Finding(document.lines[slot], source, [LEFT_OUT]))
        return {"format": self.new.kind, "kept": len(document.sources), "to_check": to_check}

    def _findings(self) -> Iterator[Finding]:
        """What the reader reported, unless the translator has seen it in the old source."""
        seen = {finding.text for finding in self.old.source.source.findings} if self.old else ()
        yield from (finding for finding in self.new.source.findings if finding.text not in seen)
        if self.old and self.old.is_guessed:
            names = self.old.target.source.name, self.old.source.source.name
            yield Finding(NO_LINE, "", [_GUESSED.format(*names)])
