"""Filling the empty targets of an XLIFF file, by splicing its bytes."""

import re
from collections.abc import Iterator
from html import escape
from typing import Any, NamedTuple

from smt.core.segments import EXACT, InlineCode, Segment, Syntax, text_of
from smt.files.documents.source import MAX_DOCUMENT, Source
from smt.files.documents.spliced import joined, written
from smt.files.documents.xmltext import XmlText, with_attributes
from smt.files.formats import xliff
from smt.files.formats.inline import CLOSING_CODES, CODES, OPENING_CODES
from smt.files.formats.markup import Remarks, weakest
from smt.files.formats.xmlstream import Element

_UNTOUCHED = ("new", "needs-translation", "initial")
_WRAPPED = re.compile(r"[ \t\r\n]+")
_VERSION_2_STATE = {"state": "translated", "subState": xliff.NEEDS_REVIEW}


class Filled(NamedTuple):
    segment: xliff.XliffSegment
    markup: str
    remarks: Remarks


def _version_1_state(remarks: Remarks) -> dict[str, str]:
    if remarks.is_confirmed:
        return {"state": "translated"}
    match = remarks.match
    qualifier = "exact-match" if match == EXACT else "fuzzy-match" if match else "mt-suggestion"
    return {"state": "needs-review-translation", "state-qualifier": qualifier}


def _trados_state(remarks: Remarks) -> dict[str, str]:
    if remarks.is_confirmed:
        return {"conf": "Translated", "origin": "interactive"}
    match = remarks.match
    origin = {"origin": "tm", "percent": str(match)} if match else {"origin": "mt"}
    return {"conf": "Draft"} | origin


class Edit(NamedTuple):
    start: int
    stop: int
    text: str


def _is_empty(target: Element | None) -> bool:
    """Spaces and bare segment marks are no content; text and inline codes are."""
    return target is None or all(
        not child.strip() if isinstance(child, str) else child.name == "mrk" and _is_empty(child)
        for child in target.children
    )


def _reopens(element: Element) -> bool:
    return any(inner.attributes.get("translate") == "yes" for inner in element.descendants())


def _plain_end(start: Element) -> Element | None:
    """The `em` of an `sm`, if only text stands between them."""
    siblings = start.parent.elements if start.parent else [start]
    following = siblings[siblings.index(start) + 1 :][:1]
    return next(
        (e for e in following if e.attributes.get("startRef") == start.attributes.get("id")), None
    )


def _is_placeholder(segment: xliff.XliffSegment) -> bool:
    """Whether its target is a copy of its source, which waits to be translated."""
    target = segment.target
    if not target or target.text.split() != segment.source.text.split():
        return False
    default = "initial" if segment.holder.name == "segment" else None
    return (target.inherited("state") or default) in _UNTOUCHED


def read(source: Source) -> "XliffDocument":
    return XliffDocument(source)


class XliffDocument:
    def __init__(self, source: Source) -> None:
        self._xml = XmlText(source.read(MAX_DOCUMENT).encode(), source.name, source.is_unicode)
        self._encode, self._language = source.encode, source.target_language
        self._empty: list[xliff.XliffSegment] = []
        self.sources: list[Segment] = []
        self.kept = 0
        self.languages: set[tuple[str | None, str | None]] = set()
        for unit in self._xml.units("trans-unit", "unit"):
            self.languages.add(xliff.languages(unit))
            spans: dict[str | None, bool] = {}
            for segment in xliff.segments(unit):
                items = self._source(segment, spans)
                is_wanted = xliff.is_translatable(unit) or text_of(items).strip()
                if is_wanted and self._needs_filling(segment):
                    self._empty.append(segment)
                    self.sources.append(items)
                else:
                    self.kept += 1
        self.syntaxes: list[Syntax] = [""] * len(self.sources)

    def _needs_filling(self, segment: xliff.XliffSegment) -> bool:
        holder = segment.holder
        if segment.trados and segment.trados.attributes.get("locked") == "true":
            return False
        unmarked = segment.source.name == "mrk" and not segment.target
        if unmarked and not _is_empty(holder.find("target")):
            return False  # the target has text or codes, but no place for this segment
        is_open = _is_empty(segment.target) or _is_placeholder(segment)
        return is_open and not _is_empty(segment.source)

    def _source(self, segment: xliff.XliffSegment, spans: dict[str | None, bool]) -> Segment:
        """`spans` has the `translate` of each `sm` that is open, which may outlast a segment."""
        is_wanted = xliff.is_translatable(segment.holder)
        items: Segment = []
        for item in joined([*self._items(segment.source, is_wanted, spans)]):
            if isinstance(item, str) and segment.source.inherited("xml:space") == "default":
                item = _WRAPPED.sub(" ", item)
            items.append(item)
        return items

    def _items(
        self, element: Element, is_wanted: bool, spans: dict[str | None, bool]
    ) -> Iterator[str | InlineCode]:
        xml, children = self._xml, iter(element.children)
        for child in children:
            wanted = [is_wanted, *spans.values()][-1]
            if isinstance(child, str):
                yield child if wanted else InlineCode(xml.escape(child), "fixed")
                continue
            has = child.attributes.get
            fixed = has("canReorder", "yes") != "yes" or child.name == "it"
            says = "no" if has("mtype") == "protected" else has("translate")
            if child.name not in CODES and child.children and (says != "no" or _reopens(child)):
                yield InlineCode(xml.start_tag(child), "fixed" if fixed else "open", child)
                inside = (says == "yes", {}) if says else (is_wanted, spans)
                yield from self._items(child, *inside)
                yield InlineCode(xml.end_tag(child), "close", child)
                continue
            key = has("rid") or has("startRef") or has("id")
            if child.name == "sm" and says == "no" and (end := _plain_end(child)):
                while next(children) is not end:
                    pass
                yield InlineCode(xml.slice(child.start, xml.end(end)), "alone")
                continue
            if child.name == "sm" and says:
                spans[key] = says == "yes"
            elif child.name == "em":
                spans.pop(key, None)
            if fixed:
                yield InlineCode(xml.whole(child), "fixed")
            elif child.name in OPENING_CODES | CLOSING_CODES:
                role: Any = "open" if child.name in OPENING_CODES else "close"
                yield InlineCode(xml.whole(child), role, key)
            else:
                yield InlineCode(xml.whole(child), "alone")

    def fill(self, translations: list[Segment], remarks: list[Remarks]) -> bytes:
        holders: dict[Element, list[Filled]] = {}
        notes: dict[Element, list[str]] = {}
        for segment, translation, own in zip(self._empty, translations, remarks, strict=True):
            holder = segment.holder
            filled = Filled(segment, written(translation, self._xml.escape), own)
            holders.setdefault(holder, []).append(filled)
            unit = holder.parent if holder.name == "segment" and holder.parent else holder
            # Version 1 has an attribute for the origin, but none for a percentage.
            unsaid = holder.name == "segment" or (0 < own.match < EXACT and not segment.trados)
            if not own.is_confirmed:
                notes.setdefault(unit, []).extend([own.origin] * unsaid + own.notes)
        edits = [edit for holder, own in holders.items() for edit in self._edits(holder, own)]
        edits += [self._add_notes(unit, own) for unit, own in notes.items() if own]
        if holders and self._language:
            *_, root = next(iter(holders)).lineage()
            if "srcLang" in root.attributes and "trgLang" not in root.attributes:
                edits.append(self._set(root, {"trgLang": escape(self._language)}))
        return self._encode(self._splice(0, len(self._xml.data), edits))

    def _splice(self, start: int, stop: int, edits: list[Edit]) -> str:
        pieces = []
        for edit in sorted(edits, key=lambda edit: edit[:2]):
            pieces += [self._xml.slice(start, edit.start), edit.text]
            start = edit.stop
        return "".join([*pieces, self._xml.slice(start, stop)])

    def _set(self, element: Element, values: dict[str, str]) -> Edit:
        tag = with_attributes(self._xml.start_tag(element), values)
        return Edit(element.start, self._xml.tag_end(element.start), tag)

    def _replace_content(self, element: Element, content: str, values: dict[str, str]) -> Edit:
        return Edit(
            element.start, self._xml.end(element), self._xml.around(element, content, values)
        )

    def _edits(self, holder: Element, filled: list[Filled]) -> Iterator[Edit]:
        whole = weakest(each.remarks for each in filled)
        state = {} if holder.name == "segment" else _version_1_state(whole)
        if holder.name == "segment":
            yield self._set(
                holder, {"state": "translated"} if whole.is_confirmed else _VERSION_2_STATE
            )
        elif holder.attributes.get("approved") == "yes":
            yield self._set(holder, {"approved": "no"})
        yield from (self._set(s.trados, _trados_state(own)) for s, _, own in filled if s.trados)

        source, target = holder.find("seg-source") or holder.find("source"), holder.find("target")
        assert source
        if filled[0].segment.source.name != "mrk":
            content = filled[0].markup
        elif target and all(segment.target for segment, *_ in filled):
            yield self._set(target, state)
            yield from (
                self._replace_content(s.target, text, {}) for s, text, _ in filled if s.target
            )
            return
        else:  # the target takes its frame of segment marks from the source
            inside = [self._replace_content(s.source, text, {}) for s, text, _ in filled]
            content = self._splice(self._xml.tag_end(source.start), source.close, inside)
        if target:
            yield self._replace_content(target, content, state)
        else:
            yield self._add_target(source, content, state)

    def _add_notes(self, unit: Element, notes: list[str]) -> Edit:
        """Version 1 has them after the target; version 2 in one element before the unit's text."""
        prefix, author = unit.tag[: -len(unit.name)], "category" if unit.name == "unit" else "from"
        text = "".join(
            f'<{prefix}note {author}="smt">{self._xml.escape(n)}</{prefix}note>' for n in notes
        )
        if unit.name != "unit":
            last = unit.find("target") or unit.find("seg-source") or unit.find("source")
            place = self._xml.end(last) if last else unit.close
        elif (present := unit.find("notes")) and present.children:
            place = present.close
        else:
            parts = ("originaldata", "segment", "ignorable")
            place = min(element.start for name in parts for element in unit.find_all(name))
            text = f"<{prefix}notes>{text}</{prefix}notes>"
        return Edit(place, place, text)

    def _add_target(self, source: Element, content: str, state: dict[str, str]) -> Edit:
        """After the source, and laid out like it."""
        before = self._xml.data[max(0, source.start - 200) : source.start]
        indent = re.search(rb"(\r\n|\r|\n)?[ \t]*\Z", before)
        name = re.sub("[^:]*$", "target", source.tag, count=1)
        if "xml:space" in source.attributes:
            state = {"xml:space": escape(source.attributes["xml:space"]), **state}
        element = f"{with_attributes(f'<{name}>', state)}{content}</{name}>"
        end = self._xml.end(source)
        return Edit(end, end, (indent[0].decode() if indent else "") + element)
