"""From a segment of raw text to sentences of tokens for the decoder."""

from bisect import bisect_right
from itertools import accumulate

from smt.core.errors import SmtError
from smt.core.segments import LONGEST_LINE, NO_MARKUP, Markup, Syntax, too_long
from smt.text.casing import first_word, is_all_capitals, later_starts
from smt.text.characters import JOINER, MASKS, base_language, split_tokens
from smt.text.codes import Code
from smt.text.dates import date_stops
from smt.text.escapes import to_entities
from smt.text.guarding import add_guards
from smt.text.known_forms import KnownForms
from smt.text.paragraph import Case, Paragraph, SourceSentence
from smt.text.projection import nest
from smt.text.segment import ParsedSegment
from smt.text.sentences import sentence_spans, tokenize_sentences
from smt.text.target_codes import target_codes, target_tags
from smt.text.text_model import TextModel
from smt.text.unknown import Known

# Capitals that go on for longer than this are a heading, and not acronyms.
_MOST_ACRONYMS = 2
_LONGEST_ACRONYM = 5  # letters in one word


def _no_word(_token: str) -> bool:
    return False


def _every_word(_token: str) -> bool:
    return True


class Reader:
    """Cuts a segment into sentences of tokens, and notes what is needed to write its translation.

    `known` says which tokens can be translated. With `rewrites_unknown`, a word that cannot may be
    replaced by words that can, unless it is `in_dictionary`.
    """

    def __init__(
        self,
        text: TextModel,
        known: Known = _every_word,
        rewrites_unknown: bool = True,
        in_dictionary: Known | None = None,
    ) -> None:
        self._source = text.source
        self._target = text.target
        self.knows = known
        self._forms = KnownForms(text.source, known, rewrites_unknown, in_dictionary or _no_word)

    def read(
        self,
        line: str,
        keep: Known = _no_word,
        syntax: Syntax = "",
        rigid: bool = False,
        markup: Markup = NO_MARKUP,
    ) -> Paragraph:
        """Cut one segment into sentences of tokens.

        A word to `keep` is never rewritten. With `rigid`, every code stays in its place.
        """
        if len(line) > LONGEST_LINE:
            raise SmtError(too_long(line))
        if self._source.tokenized:
            return _as_tokenized(line)
        segment = self._source.parse(line, None, syntax, rigid, markup)
        paragraph = Paragraph(line, segment, syntax, markup=markup)
        self._add_sentences(paragraph, keep)
        paragraph.copies = self._copies(paragraph.sentences)
        return paragraph

    def _add_sentences(self, paragraph: Paragraph, keep: Known) -> None:
        """Also finds which tokens the segment's tags and its accelerator belong to."""
        segment = paragraph.segment
        tokens, stops = tokenize_sentences(segment, self._source)
        has_markup = bool(segment.tags or segment.accelerator)
        starts = []  # each token's character offset in the text, not counting spaces
        if has_markup:
            starts = [0, *accumulate(len(token.strip(JOINER)) for token in tokens)]
        ends = set(stops)
        ends |= {bisect_right(starts, tag.offset) - 1 for tag in segment.tags if tag.ends_sentence}

        codes = zip(segment.codes, target_codes(paragraph, self._source, self._target), strict=True)
        offsets: list[int] = []  # like `starts`, for the tokens that the decoder gets
        for start, end in sentence_spans(tokens, ends):
            written = tokens[start:end]
            sentence_codes = [next(codes) for token in written if token in MASKS]
            sentence, places = self._read_sentence(written, sentence_codes, keep)
            paragraph.sentences.append(sentence)
            if has_markup:
                offsets += (starts[start + place] for place in places)
                if not start or starts[start] <= segment.accelerator_offset:
                    paragraph.accelerated = len(paragraph.sentences) - 1
        if segment.tags:
            tags = target_tags(segment.tags, self._target)
            paragraph.tags = nest(tags, [*offsets, starts[-1]])

    def _read_sentence(
        self, written: list[str], codes: list[tuple[Code, Code]], keep: Known
    ) -> tuple[SourceSentence, list[int]]:
        """The sentence, and for each of its tokens the written one that it stands for.

        `codes` has each of its codes as the source writes it, and as the target will.
        """
        usual = self._source.truecaser.truecase(written)
        abbreviations = []
        if after_stops := later_starts(written):
            abbreviations = self._unknown_abbreviations(written, usual, after_stops)
            for place in after_stops:
                if len(written[place]) == 1:  # the label in `Fig. A` is no article
                    usual[place] = written[place]
        sentence = SourceSentence([], [], case=self._case(written, usual), words=written)
        places: list[int] = []
        waiting = iter(codes)
        for place, (original, token) in enumerate(zip(written, usual, strict=True)):
            if token in MASKS:
                code, sentence.codes[len(sentence.tokens)] = next(waiting)
                original = to_entities(code.literal) if self._source.moses else code.literal
                parts = [code.class_token if self._source.classes else original]
            elif place in abbreviations:
                original += "."
                parts = [original]
            elif token == "." and place - 1 in abbreviations:
                continue
            elif self._source.moses or not self.knows(token):
                following = "".join(written[place + 1 : place + 2])
                parts = self._forms.in_place_of(original, token, following, sentence, keep)
            else:
                parts = [token]
            sentence.tokens += parts
            sentence.written += [original] if len(parts) == 1 else parts
            places += [place] * len(parts)
        sentence.clitics = self._forms.unknown_clitics(sentence.tokens)
        if after_stops:
            sentence.date_stops = date_stops(sentence, self._source, self._target)
        add_guards(sentence, self._source, self._target, self.knows)
        return sentence, places[: len(sentence.tokens)]

    def _unknown_abbreviations(
        self, written: list[str], usual: list[str], after_stops: list[int]
    ) -> list[int]:
        """The places of the unknown words that are copied along with their stop, as `Fig.` is."""
        places = [place - 2 for place in after_stops if place > 1 and usual[place - 1] == "."]
        abbreviates = self._source.splitter.abbreviates
        return [
            place
            for place in places
            if abbreviates(written[place]) and not self.knows(usual[place])
        ]

    def _copies(self, sentences: list[SourceSentence]) -> dict[str, str]:
        """How to write the words that pass through, where their tokens do not show it."""
        if speller := self._source.speller:
            tokens = (token for sentence in sentences for token in sentence.tokens)
            return {token: speller.written(token) for token in tokens if not self.knows(token)}
        if not self._source.moses or base_language(self._source.code) == "de":
            return {}
        # A model of small letters gives names back in small letters.
        return {
            word.lower(): word
            for sentence in sentences
            for word in sentence.words[1:]
            if len(word) > 1 and word.lower() not in sentence.words
        }

    def _case(self, written: list[str], usual: list[str]) -> Case:
        """How the translation is to use capitals. `usual` is the sentence truecased."""
        source = self._source
        target = self._target
        if not target.writes_capitals:
            return "lowered"
        if is_all_capitals(written):
            words = [word for word in written if word.isupper()]
            is_long = len(words) > _MOST_ACRONYMS or max(map(len, words)) > _LONGEST_ACRONYM
            if written != usual or is_long:
                return "heading"
        first = first_word(written)
        word = "" if first is None else written[first]
        if word[:1].islower() and word[:2].islower():
            return "small" if source.capitalizes or not target.capitalizes else "capital"
        if word[:1].isupper() and (source.capitalizes or word not in usual):
            return "capital"
        return "capital" if target.capitalizes else "free"


def _as_tokenized(line: str) -> Paragraph:
    tokens = split_tokens(line)
    pieces = [tokens[start:end] for start, end in sentence_spans(tokens)]
    sentences = [SourceSentence(piece, piece, words=piece) for piece in pieces]
    return Paragraph(line, ParsedSegment(line), "", sentences)
