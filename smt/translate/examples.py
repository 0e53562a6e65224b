"""Giving each sentence of a segment the examples that the memory has for it.

An example is a stored pair that resembles the sentence or shares a word with it.
"""

from smt.memory.example import MatchedSentence, translated_words
from smt.memory.state import State
from smt.text.paragraph import Paragraph
from smt.text.reader import Reader
from smt.translate.glossary import Glossary


def with_examples(
    paragraph: Paragraph, memory: State, reader: Reader, glossary: Glossary, same_examples: bool
) -> tuple[Paragraph, list[MatchedSentence]]:
    """The paragraph, and its sentences with their examples.

    The reader may have rewritten a word that the model lacks. If an example translates that word,
    the line is read again, to keep it whole.
    """
    sentences = [sentence.words for sentence in paragraph.sentences]
    words = {word for sentence in sentences for word in sentence if word.replace("'", "").isalpha()}
    unknown = {word for word in words if not (reader.knows(word) or reader.knows(word.lower()))}
    examples = memory.examples(sentences, {word.casefold() for word in unknown})
    if not same_examples:
        examples = [[match for match in matches if match.similarity < 1] for matches in examples]
    if recalled := translated_words(unknown, [match for matches in examples for match in matches]):
        forms = recalled | {word.lower() for word in recalled}
        paragraph = reader.read(
            paragraph.line,
            lambda word: word in forms or glossary.has_word(word),
            paragraph.syntax,
            markup=paragraph.markup,
        )
    matched = []
    for sentence, matches in zip(paragraph.sentences, examples, strict=True):
        # Learned pairs that have nothing to do with a sentence are no memory for it.
        has_memory = matches or memory.trained.size
        matched.append(MatchedSentence.of(sentence, matches if has_memory else None))
    return paragraph, matched
