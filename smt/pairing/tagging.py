"""Giving a block's translation the tags of its source, as the memory stores them."""

from collections import Counter
from dataclasses import replace

from smt.core.segments import INLINE_TAG, InlineCode
from smt.files.documents.word_runs import RangeKey, RunFormat
from smt.files.formats.markup import TaggedLine
from smt.files.formats.reading import Pair
from smt.files.formats.tagged_pairs import DETAIL_FOLLOWS, with_source_tags
from smt.pairing.pages import Block, shown


def tagged_pair(source: Block, target: Block) -> Pair:
    """Two blocks with the source's tags, or without any if the translation lacks one."""
    source_words = _words(source.tagged)
    target_words = _words(target.tagged)
    shared = source_words & target_words
    line = target.tagged
    if shared == source_words:
        line = _with_own_words_spelled(line, shared)
    translation = with_source_tags(_identified(source.tagged, shared), _identified(line, shared))
    return (source.tagged.text, translation) if translation else (source.text, target.text)


def _words(line: TaggedLine) -> Counter[str]:
    """The markup of the codes that stand for words."""
    return Counter(code.markup for code in line.codes.values() if code.role == "word")


def _tags_of(line: TaggedLine, words: Counter[str]) -> set[str]:
    """The tags of the line's first codes with this markup."""
    wanted = Counter(words)
    tags = set()
    for tag, code in line.codes.items():
        if code.role == "word" and wanted[code.markup]:
            wanted[code.markup] -= 1
            tags.add(tag)
    return tags


def _with_own_words_spelled(line: TaggedLine, shared: Counter[str]) -> TaggedLine:
    """A translation with the inline code that its source lacks as text, so that no word is lost."""
    kept = _tags_of(line, shared)
    added = {
        tag: code for tag, code in line.codes.items() if code.role == "word" and tag not in kept
    }
    parts = INLINE_TAG.split(line.text)
    text = "".join(shown(added[part]).strip("`") if part in added else part for part in parts)
    return TaggedLine(text, {tag: code for tag, code in line.codes.items() if tag not in added})


def _identified(line: TaggedLine, shared: Counter[str]) -> TaggedLine:
    """A line whose codes match by their markup, or else by their kind: an address may change.

    A word that both sides have matches only itself, since the translator may have moved it.
    """
    unchanged = _tags_of(line, shared)
    codes = {}
    for tag, code in line.codes.items():
        identity = f"{_kind(code)}{DETAIL_FOLLOWS}{code.markup}"
        codes[tag] = code if tag in unchanged else replace(code, markup=identity)
    return line._replace(codes=codes)


def _kind(code: InlineCode) -> object:
    """What a code shares with its like in another file, such as the name of its element."""
    if isinstance(code.key, RunFormat):
        return code.key.looks  # its markup may name the language
    if isinstance(code.key, RangeKey):
        return code.key.kind
    return getattr(code.key, "name", code.key)
