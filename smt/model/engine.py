"""One line from raw text to raw text: split, decode, rescore, join."""

from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from smt.core.arrays import Array
from smt.core.errors import UsageError
from smt.core.segments import EXACT, IN_PIECES, Answer, Syntax
from smt.core.workers import Job, Result, Workers, batches
from smt.decode.decoder import Decoder
from smt.decode.derivations import Derivations
from smt.files.formats.reading import Pair
from smt.memory.edits import Draft
from smt.memory.exact import exact_answer
from smt.memory.example import percent_matched, translated_words
from smt.memory.state import State
from smt.memory.store import Memory
from smt.model.folder import Model
from smt.model.manifest import MANIFEST
from smt.model.rescoring import RESCORED
from smt.model.terms import Terms
from smt.phrases.table import TableWithWords
from smt.text.check import broken_codes
from smt.text.moses_tags import read_tagged
from smt.text.paragraph import GIVEN, Decoded, Forced, Paragraph, SourceSentence
from smt.text.reader import LONGEST_LINE, Reader
from smt.text.segment import ParsedSegment
from smt.text.text_model import TextModel
from smt.text.writing import write

_SECOND_CHANCES = 30  # translations to try if the best one fails the check
_DRAFT_BEAM, _DRAFTS, _LONGEST_DRAFT = 30, 5000, 2000


@dataclass(frozen=True)
class EngineOptions:
    """What a caller may change about a stored model."""

    weights: tuple[tuple[str, float], ...] = ()  # all of them, or none for the stored ones
    beam: int | None = None
    tokenized: bool = False
    glossary: tuple[tuple[str, str], ...] = field(default=(), repr=False)
    exact_matches: bool | None = None  # by default, those of the run's memory
    run: Path | None = None  # the folder whose memory to use; see `memory_folder`
    tested: tuple[str, ...] | None = field(default=None, repr=False)  # see `Memory`
    distortion_limit: int | None = None
    table_limit: int | None = None
    xml_input: str = "pass-through"  # how Moses' tags in tokenized input are taken


class Ranked(NamedTuple):
    """A sentence's translations after rescoring, in the decoder's order."""

    derivations: Derivations
    scores: Array
    features: Array


@dataclass(frozen=True)
class Translations:
    """A line's translations, the best first. Each takes one translation of each sentence."""

    paragraph: Paragraph
    sentences: list[Ranked]
    picks: list[list[int]]  # (translations, sentences)
    scores: Array
    features: Array  # the model's. What they leave of a score is the memory's

    @property
    def uses_memory(self) -> bool:
        return any(sentence.examples for sentence in self.paragraph.sentences)


class Engine:
    """Threads may share one."""

    def __init__(self, model: Model, options: EngineOptions) -> None:
        self.model, self.options = model, options
        self.weights = dict(options.weights) or model.stored_weights()
        languages = model.manifest.source, model.manifest.target
        self.text = TextModel.untrained(*languages, True) if options.tokenized else model.text
        search = replace(model.manifest.search, beam=options.beam or model.manifest.search.beam)
        if options.distortion_limit is not None:
            search = replace(search, distortion_limit=options.distortion_limit)
        if options.table_limit is not None:
            search = replace(search, table_limit=options.table_limit)
        rescoring = [
            self.weights[name] for name in (model.rescorer.weights if model.rescorer else ())
        ]
        self._rescoring = np.array(rescoring)
        self.rescorer = model.rescorer if any(rescoring) else None
        marks = None if self.text.tokenized else model.target_marks
        self.decoder = Decoder(model.parts, self.weights, search, marks, self.text.target.moses)
        self.terms = Terms(options.glossary, self.text)
        self.memory: Memory | None = None
        self._drafts = OrderedDict[str, str]()
        if options.run and not options.tokenized:
            table = TableWithWords(model.parts.table, model.parts.source, model.parts.target)
            self.memory = Memory(options.run, self.text, table, self._draft, options.tested)
        has_own_text = model.manifest.keeps_text or not self.state()
        self._kept_text = model.memory if options.exact_matches and has_own_text else None
        self.knows = model.knows
        self.reader = Reader(self.text, model.knows, model.manifest.rewrites_unknown)

    def __reduce__(self) -> tuple[Any, ...]:
        """An engine travels to another machine as its model's path."""
        folder = self.model.folder
        return _reopen, (folder, (folder / MANIFEST).stat().st_mtime_ns, self.options)

    def _draft(self, tokens: list[str]) -> Draft:
        found = self._drafter.decode(tokens)
        return Draft(found.words(0), found.links[0].tolist())

    @cached_property
    def _drafter(self) -> Decoder:
        """The model alone, and quick: for a pair whose real draft is not known."""
        search = replace(self.model.manifest.search, beam=_DRAFT_BEAM)
        return Decoder(self.model.parts, self.model.stored_weights(), search)

    def translate(self, line: str) -> str:
        return self.answer(line).text

    def answer(self, line: str, syntax: Syntax = "") -> Answer:
        paragraph, state = self.split_alone(line, syntax), self.state()
        if stored := self.exact_match(paragraph, state):
            return stored
        paragraph = self.with_examples(paragraph, state)
        answer = self.checked(paragraph, *self._best(paragraph))
        self.note_draft(line, answer.text)
        return answer

    def note_draft(self, line: str, translation: str) -> None:
        """Keep what a translator was given, to see what they change in it."""
        if self.memory and len(line) <= _LONGEST_DRAFT:
            self._drafts[line.strip()] = translation.strip()
            if len(self._drafts) > _DRAFTS:
                self._drafts.popitem(last=False)

    def _best(self, paragraph: Paragraph) -> tuple[list[Ranked], list[int]]:
        sentences = [*map(self.rank, paragraph.sentences)]
        return sentences, [int(each.scores.argmax()) for each in sentences]

    def best(self, paragraph: Paragraph, sentence: SourceSentence) -> Decoded:
        """One sentence's translation, unchecked."""
        ranked = self.rank(sentence)
        return _decoded(paragraph, [ranked], [int(ranked.scores.argmax())])[0]

    def state(self) -> State | None:
        """The memory at this moment, if it holds anything."""
        return (self.memory and self.memory.state()) or None

    def learn(self, pairs: Sequence[Pair]) -> int:
        """Returns how many of the pairs were news."""
        if not self.memory:
            raise UsageError(
                f"{self.model.folder} was opened without a memory, so it cannot learn. Name the "
                "run folder that holds it, and leave out 'tokenized' and 'memory'."
            )
        for side in (side for pair in pairs for side in pair):
            if not isinstance(side, str):
                raise TypeError("learn takes a source and its translation, each a string")
            if not side.strip() or len(side) > LONGEST_LINE:
                raise UsageError(
                    f"a side of a pair is empty, or has over {LONGEST_LINE:,} characters. "
                    "Give one segment and its translation."
                )
        return self.memory.learn(
            ((source.strip(), target.strip()) for source, target in pairs), self._drafts
        )

    def exact_match(self, paragraph: Paragraph, state: State | None) -> Answer | None:
        asked, found = self.options.exact_matches, None
        if state and asked is not False:
            found = exact_answer(self.text, paragraph, state)
        if found and not asked and not self.terms.are_in(found.text, paragraph.sentences):
            return None
        if not found and self._kept_text and (stored := self._kept_text.lookup(paragraph.line)):
            return Answer(" ".join(stored.splitlines()), (), EXACT)
        return found

    def split_alone(self, line: str, syntax: Syntax = "", rigid: bool = False) -> Paragraph:
        """Without the memory."""
        if self.options.xml_input != "pass-through":
            tagged = read_tagged(line, self.options.xml_input)
            line = " ".join(tagged.tokens)
            return Paragraph(line, ParsedSegment(line), "", [tagged] * bool(line))
        return self.reader.read(line, self.terms, syntax, rigid)

    def split(self, line: str) -> Paragraph:
        return self.with_examples(self.split_alone(line), self.state())

    def with_examples(
        self, paragraph: Paragraph, state: State | None, but_the_same: bool = False
    ) -> Paragraph:
        if not state:
            return paragraph
        sentences = [sentence.words for sentence in paragraph.sentences]
        words = {word for sentence in sentences for word in sentence if word.isalpha()}
        unknown = {word for word in words if not (self.knows(word) or self.knows(word.lower()))}
        examples = state.examples(sentences, {word.casefold() for word in unknown})
        if but_the_same or self.options.exact_matches is False:
            examples = [[each for each in own if each.similarity < 1] for own in examples]
        if recalled := translated_words(unknown, [each for own in examples for each in own]):
            terms = {word for word in words if word in self.terms}
            keep = {form for word in recalled | terms for form in (word, word.lower())}  # whole
            paragraph = self.reader.read(paragraph.line, keep, paragraph.syntax)
        for sentence, own in zip(paragraph.sentences, examples, strict=True):
            sentence.examples = own
        return paragraph

    def checked(self, paragraph: Paragraph, sentences: list[Ranked], picks: list[int]) -> Answer:
        """The translation if its codes are right, and else a safer one with a warning."""
        match = percent_matched([(len(each.words), each.examples) for each in paragraph.sentences])
        if (text := self.sound_text(paragraph, sentences, picks)) is not None:
            return Answer(text, tuple(paragraph.warnings), match)
        others = self.nbest(paragraph, _SECOND_CHANCES)
        for other in others.picks:
            if (text := self.sound_text(paragraph, others.sentences, other)) is not None:
                return Answer(text, tuple(paragraph.warnings), match)
        rigid = self.split_alone(paragraph.line_with_target_numbers, paragraph.syntax, rigid=True)
        text = write(self.text.target, rigid, _decoded(rigid, *self._best(rigid))).text
        if "placeholders" in broken_codes(paragraph, text, tuple(self.text.source.frames)):
            return Answer(paragraph.line, ("left untranslated, as its codes could not be kept",))
        return Answer(text, (IN_PIECES, *paragraph.warnings))

    def sound_text(
        self, paragraph: Paragraph, sentences: list[Ranked], picks: list[int]
    ) -> str | None:
        decoded = _decoded(paragraph, sentences, picks)
        # What a glossary says of numbers and brackets is the user's own choice.
        excused = (
            {"numbers", "brackets"} if any(GIVEN in each.origins for each in decoded) else set()
        )
        for apart in (False, True):
            text, emptied = write(self.text.target, paragraph, decoded, apart)
            if self.text.tokenized:
                return text
            if (
                not emptied
                and broken_codes(paragraph, text, tuple(self.text.source.frames)) <= excused
            ):
                return text
        return None

    def rank(
        self,
        sentence: SourceSentence,
        count: int = 1,
        distinct: bool = True,
        fixed: Sequence[Forced] = (),
    ) -> Ranked:
        rescorer, tokens = self.rescorer, sentence.tokens
        count, distinct = (max(count, RESCORED), True) if rescorer else (count, distinct)
        forced = self.terms.find(sentence, fixed)
        derivations = self.decoder.decode(
            tokens, count, distinct, forced, sentence.guards, sentence.examples
        )
        features = np.zeros((len(derivations), len(self.weights)))
        searched = len(self.decoder.model.names)
        features[:, :searched] = derivations.features[:, :searched]
        if rescorer:
            source = self.model.parts.source.encode(tokens)
            features[:, searched:] = rescorer.values(source, derivations)
        scores = derivations.scores + features[:, searched:] @ self._rescoring
        return Ranked(derivations, scores, features)

    def nbest(
        self,
        paragraph: Paragraph,
        count: int,
        distinct: bool = True,
        fixed: Mapping[int, Sequence[Forced]] | None = None,
    ) -> Translations:
        """`fixed` holds phrases to keep, by the number of their sentence."""
        sentences = [
            self.rank(sentence, count, distinct, (fixed or {}).get(number, ()))
            for number, sentence in enumerate(paragraph.sentences)
        ]
        picks, scores = np.zeros((1, 0), np.int64), np.zeros(1)
        features = np.zeros((1, len(self.weights)))
        for sentence in sentences:
            earlier, pick = best_sums(scores, sentence.scores, count)
            picks = np.column_stack([picks[earlier], pick])
            scores = scores[earlier] + sentence.scores[pick]
            features = features[earlier] + sentence.features[pick]
        return Translations(paragraph, sentences, picks.tolist(), scores, features)

    def memory_score(self, found: Translations, rank: int) -> float:
        weighted = found.features[rank] @ [*self.weights.values()]
        return float(found.scores[rank] - weighted) if found.uses_memory else 0.0

    def texts(self, found: Translations) -> list[str]:
        """Unchecked, for tuning."""
        each = (_decoded(found.paragraph, found.sentences, picks) for picks in found.picks)
        return [write(self.text.target, found.paragraph, decoded).text for decoded in each]


def _decoded(paragraph: Paragraph, sentences: list[Ranked], picks: list[int]) -> list[Decoded]:
    linked, decoded = paragraph.needs_links, []
    for (found, *_), pick in zip(sentences, picks, strict=True):
        uses = found.phrases(pick) if linked else []
        guesses = [
            link
            for use in uses
            for link in product(range(use.start, use.end), range(use.target_start, use.target_end))
        ]
        links = found.links[pick].tolist() if linked else []
        decoded.append(Decoded(found.words(pick), found.origins[pick].tolist(), links, guesses))
    return decoded


def best_sums(falling: Array, others: Array, count: int) -> tuple[Array, Array]:
    """The places in both arrays of the `count` largest sums, the largest first.

    The i-th best of one and the j-th best of the other are beaten by i * j - 1 sums, so only the
    pairs with i * j <= count need be tried.
    """
    if len(falling) == 1:
        second = (-(falling[0] + others)).argsort(kind="stable")[:count]
        return np.zeros_like(second), second
    widths = np.minimum(count // np.arange(1, len(falling) + 1), len(others))
    first = np.repeat(np.arange(len(falling)), widths)
    ranks = np.arange(len(first)) - (np.cumsum(widths) - widths)[first]
    second = np.argsort(-others, kind="stable")[ranks]
    best = np.lexsort((second, first, -(falling[first] + others[second])))[:count]
    return first[best], second[best]


@lru_cache(maxsize=1)
def _open_model(folder: Path, _written: int) -> Model:
    return Model(folder)


@lru_cache(maxsize=1)
def _reopen(folder: Path, written: int, options: EngineOptions) -> Engine:
    return Engine(_open_model(folder, written), options)


def _apply(
    function: Callable[[Engine, Job], Result], engine: Engine, lines: Sequence[Job]
) -> list[Result]:
    return [function(engine, line) for line in lines]


def map_lines(
    function: Callable[[Engine, Job], Result],
    engine: Engine,
    lines: Sequence[Job],
    workers: Workers,
    label: str = "Translating",
) -> Iterator[Result]:
    """Apply a function to a whole dev or test set, in batches spread over the workers."""
    jobs = list(batches(lines, 25))
    for results in workers.map(partial(_apply, function, engine), jobs, label):
        yield from results
