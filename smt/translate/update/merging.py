"""A three-way merge: making a translator's edits in the new source, wherever that is unchanged."""

import itertools
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from smt.core.errors import SmtError
from smt.core.segments import Segment
from smt.files.documents.registry import FORMATS
from smt.files.documents.source import Source
from smt.files.documents.spliced import InParts, Spliced, keys_of
from smt.translate.update import word
from smt.translate.update.edits import ChunkEdit, OldTranslation
from smt.translate.update.origins import Origin
from smt.translate.update.versions import CUE_NUMBER, LINE_END, PART_END, SUBTITLES, Version

OldEdit = tuple[OldTranslation, ChunkEdit]


class Merge:
    """The steps that write a new source's translation: its own chunks, and old edits.

    `old` is the file's own old translation, whose encoding and line ends are kept. Without
    `origins`, the steps are just the chunks.
    """

    def __init__(
        self, new: Version, old: OldTranslation | None, origins: list[Origin | None] | None
    ) -> None:
        self._new = new
        self._old = old
        self._origins = origins or [None] * len(new.chunks)
        self.edits: set[OldEdit] = set()
        self.left_out: list[int] = []  # the slots that the old translation lacks
        self._steps = list(self._find_steps())
        chunks = (new.chunks[step] for step in self._steps if isinstance(step, int))
        self.slots = [chunk.slot for chunk in chunks if chunk.slot is not None]  # to translate

    def _find_steps(self) -> Iterator[int | OldEdit]:
        place = 1
        while place < len(self._new.chunks):
            if insertion := self._insertion_before(place):
                self.edits.add(insertion)
                yield insertion
            if replacement := self._replacement_at(place):
                self.edits.add(replacement)
                yield replacement
                old, edit = replacement
                chunks = self._new.chunks[place : place + len(edit.source)]
                if all(chunk.slot is None for chunk in old.chunks_of(edit)[1]):
                    self.left_out += [chunk.slot for chunk in chunks if chunk.slot is not None]
                place += len(chunks)
            else:
                yield place
                place += 1

    def _insertion_before(self, place: int) -> OldEdit | None:
        """What a translator added here, if one neighbour is the same and the other is like it."""
        for neighbour, other in ((place - 1, place), (place, place - 1)):
            if origin := self._origins[neighbour]:
                old = origin.old
                edit = old.insertions.get(origin.place + place - neighbour)
                if not edit or (old, edit) in self.edits or not self._fits(old, edit, place):
                    continue
                if self._is_as_before(other, old, origin.place + other - neighbour):
                    return old, edit
        return None

    def _replacement_at(self, place: int) -> OldEdit | None:
        """The edit that begins here, if all that it replaces is unchanged."""
        origin = self._origins[place]
        edit = origin.old.replacements.get(origin.place) if origin else None
        if not origin or not edit:
            return None
        old = origin.old
        places = enumerate(edit.source, place)
        if all(self._is_as_before(new_place, old, old_place) for new_place, old_place in places):
            return (old, edit) if self._fits(old, edit, place) else None
        return None

    def _is_as_before(self, place: int, old: OldTranslation, old_place: int) -> bool:
        return self._new.chunks[place].key == old.source.chunks[old_place].key

    def _fits(self, old: OldTranslation, edit: ChunkEdit, place: int) -> bool:
        """Whether an edit would do no harm at a place."""
        text = old.target.text_of(edit.target)
        replaced = self._new.text_of(range(place, place + len(edit.source)))
        if self._new.kind == "docx":
            return word.may_replace(text, replaced, self._styles)
        if not edit.is_match and text.split() == replaced.split():
            # Fewer line ends could join two paragraphs, unless those are the ones that they parted.
            before = self._is_same_up_to_text(place - 1, old, edit.source.start - 1, -1)
            after = self._is_same_up_to_text(place + len(edit.source), old, edit.source.stop, 1)
            return before and after
        return True

    def _is_same_up_to_text(self, place: int, old: OldTranslation, start: int, step: int) -> bool:
        for old_place in itertools.count(start, step):
            if self._origins[place] != (old, old_place):
                return False
            if not self._new.chunks[place].text.isspace():
                break
            place += step
        return True

    @cached_property
    def _styles(self) -> set[str]:
        return word.styles_of(self._new.text_of(range(len(self._new.chunks))))

    def text_with(self, translations: list[Segment]) -> str:
        """The merged text. `translations` has one for each of the new source's slots."""
        written = dict(self._written(translations))
        texts = []
        for step in self._steps:
            if isinstance(step, int):
                chunk = self._new.chunks[step]
                text = chunk.text if chunk.slot is None else written[chunk.slot]
                texts.append(self._with_line_ends(text))
            else:
                old, edit = step
                text = old.target.text_of(edit.target)
                texts.append(text if old is self._old else self._with_line_ends(text))
        text = "".join(texts)
        return self._renumbered(text) if self._new.kind in SUBTITLES else text

    def _written(self, translations: list[Segment]) -> Iterator[tuple[int, str]]:
        """Each slot that is to be translated, with its translation as its format spells it."""
        first = 0
        for part in self._new.parts:
            numbers = range(first, first + len(part.slots))
            wanted = [number for number in self.slots if number in numbers]
            spans = [part.slots[number - first][:2] for number in wanted]
            texts = part.stretches_with(translations[first : numbers.stop], spans)
            yield from zip(wanted, texts, strict=True)
            first = numbers.stop

    @cached_property
    def _model(self) -> Version:
        """The file whose encoding and line ends the result has."""
        return self._old.target if self._old and self._new.kind != "docx" else self._new

    def _with_line_ends(self, text: str) -> str:
        return text if self._new.kind == "docx" else LINE_END.sub(self._model.source.newline, text)

    def _renumbered(self, text: str) -> str:
        """Subtitles whose cues are counted anew, if the source counts its own."""
        numbers = [int(number) for number in CUE_NUMBER.findall(self._new.source.text)]
        if not numbers or numbers != [*range(numbers[0], numbers[0] + len(numbers))]:
            return text
        counter = itertools.count(numbers[0])
        return CUE_NUMBER.sub(lambda _: str(next(counter)), text)

    def is_sound(self, text: str) -> bool:
        """Whether a Word file's text is well formed, and a resource's has each of its keys once."""
        new = self._new
        if new.kind == "docx":
            return all(map(word.is_well_formed, text.split(PART_END)[:-1]))
        if not new.has_keys:
            return True
        source = _InMemory(new.source.path, new.source.name)
        source.text = text
        try:
            document = FORMATS[new.kind].read(source)
        except SmtError:
            return False
        assert isinstance(document, Spliced)
        counts = Counter(keys_of(document.slots))
        return all(counts[key] == count for key, count in Counter(new.keys).items())

    def encode(self, text: str) -> bytes:
        document = self._model.document
        if isinstance(document, InParts):
            texts = zip(document.parts, text.split(PART_END), strict=False)
            return document.pack({name: xml.encode() for name, xml in texts})
        return document.encode(text)


class _InMemory(Source):
    """A file whose `text` is given."""

    def read(self, limit: int = 0) -> str:
        return self.text
