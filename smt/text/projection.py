"""Putting tags back into a translation, along the word links."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import regex

from smt.core.errors import SmtError
from smt.text.segment import Tag

DEEPEST_NESTING = 100  # of tags: ample for real markup, and within Python's recursion limit

Link = tuple[int, int]  # a source position and a target position

# Without spaces, a word is a run of katakana, or holds the characters next to it that have no link.
_KATAKANA = regex.compile(r"[\p{Katakana}ー]")
_SAME_SCRIPT = regex.compile(r"\p{Han}\p{Han}|\p{Thai}+|\p{Lao}+|\p{Khmer}+|\p{Myanmar}+")
_LEANS_RIGHT = regex.compile(r"\p{Logical_Order_Exception}")  # a vowel written before its consonant


@dataclass
class TagNode:
    """A lone tag or a pair of tags, around source tokens `start` to `end`."""

    opening: Tag
    closing: Tag | None = None
    children: list["TagNode"] = field(default_factory=list)
    start: int = 0
    end: int = 0


def nest(tags: list[Tag], offsets: list[int]) -> list[TagNode]:
    """The tags as a tree over tokens that begin at `offsets`. A pair grows to whole words."""
    path = [TagNode(Tag("", "", 0))]
    for tag in tags:
        if tag.role == "close":
            node = path.pop()
            node.closing = tag
            node.end = min(max(bisect_left(offsets, tag.offset), node.start), len(offsets) - 1)
            continue
        start = bisect_right(offsets, tag.offset) - 1
        start = bisect_left(offsets, offsets[start])
        path[-1].children.append(TagNode(tag, start=start, end=start))
        if tag.role == "open":
            path.append(path[-1].children[-1])
        if len(path) > DEEPEST_NESTING + 1:
            raise SmtError(f"tags are nested over {DEEPEST_NESTING} deep. Simplify the markup.")
    return path[0].children


@dataclass
class _TargetSpan:
    """The target words that a tag is to hold."""

    start: int
    sibling: int  # which of its parent's children the tag is
    end: int


class Projection:
    """Carries tags over to the target words. Positions count from the start of the paragraph."""

    def __init__(
        self,
        words: list[str],
        links: list[Link],
        guesses: list[Link],
        boundaries: dict[int, int],
        placeholders: list[Link],
    ) -> None:
        """`guesses` stand in for the links of source words that have none.

        `boundaries` maps each edge of a source sentence to the same edge in the target.
        `placeholders` are the links of those: each must end up within the pairs that held it.
        """
        self._words = words
        self._boundaries = boundaries
        self._links = sorted(links)
        self._guesses = sorted(guesses)
        self._linked = {target for _, target in links}
        self._sentence_starts = set(boundaries.values())
        self.gaps: dict[int, list[Tag]] = defaultdict(list)  # the tags before each target word
        self._placeholders = sorted(placeholders)
        self._placeholders_by_target = sorted((target, source) for source, target in placeholders)
        self.is_sound = True  # until a pair loses all its words, or loses or gains a placeholder

    def place(self, nodes: list[TagNode], low: int, high: int) -> None:
        """Add sibling tags, and all within them, to `gaps` between positions `low` and `high`.

        Siblings never overlap, so the nesting always holds.
        """
        for span in self._sibling_spans(nodes, low, high):
            node = nodes[span.sibling]
            start = min(max(span.start, low), high)
            end = min(max(span.end, start), high)
            self.gaps[start].append(node.opening)
            if node.closing:
                is_emptied = start == end and node.start < node.end
                held = sorted(_targets(self._placeholders, node))
                if is_emptied or held != self._placeholders_in(start, end):
                    self.is_sound = False
                self.place(node.children, start, end)
                self.gaps[end].append(node.closing)
            low = end

    def _sibling_spans(self, nodes: list[TagNode], low: int, high: int) -> list[_TargetSpan]:
        """The target words that each sibling asks for, from left to right. They may overlap."""
        spans = []
        last_lone = low
        for sibling, node in enumerate(nodes):
            start, end = self._span(node, high)
            if node.closing:
                spans.append(_TargetSpan(start, sibling, end))
            else:  # lone tags may be halves of a pair, so they keep their order
                last_lone = max(start, last_lone)
                spans.append(_TargetSpan(last_lone, sibling, last_lone))
        spans.sort(key=lambda span: (span.start, span.sibling))
        with_words = [span for span in spans if span.end > span.start]
        for span, following in pairwise(with_words):
            if following.end <= span.end:  # give way to a pair that would be left with no words
                span.end = max(following.start, span.start + 1)
        return spans

    def _span(self, node: TagNode, high: int) -> tuple[int, int]:
        """From the first to the last target word that is linked to the node's source words.

        Without such words the span is empty, and stands by the translation of a neighbour.
        """
        boundaries = self._boundaries
        links = self._links
        if node.start in boundaries and node.end in boundaries:
            return boundaries[node.start], boundaries[node.end]
        if targets := _targets(links, node) or _targets(self._guesses, node):
            targets = self._between_strangers(node, targets)
            start = min(targets)
            end = max(targets) + 1
            while self._inside_word(start, start - 1):
                start -= 1
            while self._inside_word(end, end):
                end += 1
            return start, end
        first = bisect_left(links, (node.start, 0))
        if first == len(links):
            start = high
        elif first and not node.opening.space_before and node.opening.space_after:
            start = links[first - 1][1] + 1  # it leans on the word before
        else:
            start = links[first][1]
        return start, start

    def _placeholders_in(self, start: int, end: int) -> list[int]:
        """The positions of the placeholders among some target words."""
        placed = self._placeholders_by_target
        within = placed[bisect_left(placed, (start, 0)) : bisect_left(placed, (end, 0))]
        return [target for target, _ in within]

    def _between_strangers(self, node: TagNode, targets: list[int]) -> list[int]:
        """The largest group of a node's targets that no placeholder from outside it divides."""
        held = set(_targets(self._placeholders, node))
        among = self._placeholders_in(min(targets), max(targets) + 1)
        strangers = [target for target in among if target not in held]
        groups: dict[int, list[int]] = defaultdict(list)
        for target in targets:
            groups[bisect_left(strangers, target)].append(target)
        return max(groups.values(), key=lambda group: (len(held.intersection(group)), len(group)))

    def _inside_word(self, gap: int, outer: int) -> bool:
        """Whether a tag at `gap` would cut a word of a script without spaces.

        `outer` is the token beside the gap that the pair of tags would leave out.
        """
        if gap in self._sentence_starts or not 0 < gap < len(self._words):
            return False
        left, right = self._words[gap - 1 : gap + 1]
        if (_KATAKANA.match(left) and _KATAKANA.match(right)) or _LEANS_RIGHT.fullmatch(left):
            return True
        return outer not in self._linked and bool(_SAME_SCRIPT.fullmatch(left + right))


def _targets(links: list[Link], node: TagNode) -> list[int]:
    """The target positions linked to the node's source words. `links` are sorted."""
    first = bisect_left(links, (node.start, 0))
    last = bisect_left(links, (node.end, 0))
    return [target for _, target in links[first:last]]


def insert_tags(words: list[str], spaced: Sequence[bool], gaps: dict[int, list[Tag]]) -> str:
    """Join the words, with the tags of `gaps[n]` and any space before word `n`."""
    pieces = []
    for position, word in enumerate([*words, ""]):
        space = position < len(words) and spaced[position]
        if position in gaps:
            at_edge = position in (0, len(words))
            pieces.append(_write_gap(gaps[position], space, at_edge))
        elif space:
            pieces.append(" ")
        pieces.append(word)
    return "".join(pieces)


def _write_gap(tags: list[Tag], space: bool, at_edge: bool) -> str:
    """The tags between two words, which have a `space` between them or not.

    Tags keep the spaces inside their pair. The space between words goes outside it.
    """
    as_written = at_edge or any(tag.role == "layout" for tag in tags)
    roles = ["", *(tag.role for tag in tags), ""]
    text = ""
    for previous, tag, following in zip(roles, tags, roles[2:], strict=False):
        is_empty_pair = ("open", "close") in ((previous, tag.role), (tag.role, following))
        keeps_spaces = (tag.role == "lone" or is_empty_pair) and as_written
        fits_before = keeps_spaces or tag.role != "open" or (space and previous != "open")
        fits_after = keeps_spaces or tag.role == "open" or (space and following != "close")
        if tag.space_before and fits_before and not text.endswith(" "):
            text += " "
        text += tag.text
        if tag.space_after and fits_after:
            text += " "
    has_space = len(text) > sum(len(tag.text) for tag in tags)
    if not space or has_space or as_written or any(tag.parts_words for tag in tags):
        return text

    # The words still lack their space. It goes before the first opening tag.
    cut = 0
    for tag in tags:
        if tag.role == "open":
            break
        cut += len(tag.text)
    return f"{text[:cut]} {text[cut:]}"
