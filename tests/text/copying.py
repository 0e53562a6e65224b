"""A stand-in for the decoder, which lets the text model be tested alone."""

from smt.text.paragraph import NO_ORIGIN, Decoded
from smt.text.reader import Reader
from smt.text.writing import write


def translate(model, line, order=list, known=lambda token: True):
    """Copy each sentence's tokens in the given order."""
    paragraph, outputs = Reader(model, known).read(line), []
    for sentence in paragraph.sentences:
        sources = list(order(range(len(sentence.tokens))))
        links = [(source, target) for target, source in enumerate(sources)]
        outputs.append(Decoded([sentence.tokens[n] for n in sources], sources, links, links))
    return write(model.target, paragraph, outputs).text


def answer(model, line, words):
    """Write the given tokens as the line's translation. A code is known by its text."""
    paragraph = Reader(model).read(line)
    codes = {paragraph.sentences[0].written[n]: n for n in paragraph.sentences[0].codes}
    origins = [codes.get(word, NO_ORIGIN) for word in words]
    return write(model.target, paragraph, [Decoded(words, origins, [], [])]).text


def sentences(paragraph):
    return [sentence.shown for sentence in paragraph.sentences]
