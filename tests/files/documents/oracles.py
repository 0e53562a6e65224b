"""Other people's parsers. Each gives a file's structure, and apart from it the texts."""

import csv
import io
import json
import re
from collections import Counter

import docx
import html5lib
import javaproperties
import openpyxl
import srt
import webvtt
import yaml
from lxml import etree
from markdown_it import MarkdownIt

from smt.core.segments import Answer
from smt.files.documents import translate_document

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
SHOWN = {
    "title",
    "alt",
    "placeholder",
    "aria-label",
    "label",
    "value",
    "content",
    "abbr",
    "summary",
}


def translated(path, change, languages=("en", "de"), **options):
    def translate(requests):
        return [Answer(change(request.line)) for request in requests]

    return translate_document(path, translate, *languages, **options)[0]


def seen_and_reported(path, **options):
    """The lines that the translator is given, and the findings on the list to check."""
    lines = []

    def translate(requests):
        lines.extend(request.line for request in requests)
        return [Answer(request.line) for request in requests]

    return lines, translate_document(path, translate, "en", "de", **options)[1]["to_check"]


def shout(line):
    return re.sub(r"<[^<>]*>|([^<]+|<)", lambda m: m[1].upper() if m[1] else m[0], line)


def decoded(content):
    for encoding in ("utf-8-sig", "utf-16" if b"\0" in content[:9] else "cp1252"):
        try:
            return content.decode(encoding)
        except UnicodeError:
            continue
    return content.decode("latin-1")


def _values(tree, texts):
    if isinstance(tree, dict):
        return [(key, _values(value, texts)) for key, value in tree.items()]
    if isinstance(tree, list):
        return [_values(value, texts) for value in tree]
    return texts.append(tree) or str if isinstance(tree, str) else tree


def _tree(load):
    def parse(content):
        texts = []
        return _values(load(decoded(content)), texts), texts

    return parse


def _page(text):
    """Each element under its nearest block, since inline ones may change places."""
    root = html5lib.parse(text, namespaceHTMLElements=False)
    kept = ("script", "style", "code", "pre")
    elements = Counter(
        (
            e.tag,
            *sorted(i for i in e.items() if i[0] not in SHOWN),
            "".join(e.itertext()) * (e.tag in kept),
        )
        for e in root.iter()
        if isinstance(e.tag, str) and e.tag != "wbr"
    )
    return elements, [" ".join("".join(root.itertext()).split())]


def _markdown(content):
    body = re.sub(r"\A---\r?\n\w+:.*?\n---", "", decoded(content), flags=re.S)
    return _page(MarkdownIt().enable(["table", "strikethrough"]).render(body))


def _word(content):
    package, elements, texts = docx.Document(io.BytesIO(content)).part.package, Counter(), []
    for part in sorted(package.iter_parts(), key=lambda part: part.partname):
        if not re.match("/word/(document|head|foot|endn|comments).*xml", part.partname):
            elements[part.partname, part.blob] += 1
            continue
        root = etree.fromstring(part.blob)
        for paragraph in root.iter(f"{W}p"):
            texts.append("".join(t.text or "" for t in paragraph.iter(f"{W}t")))
            marks = (f"{W}b", f"{W}i")
            runs = (r for r in paragraph.iter(f"{W}r") if (r.findtext(f"{W}t") or "").strip())
            elements.update({(len(texts), e.tag) for run in runs for e in run.iter(*marks)})
        etree.strip_elements(root, *(W + name for name in ("rPr", "t", "proofErr", "softHyphen")))
        etree.strip_tags(
            root, *(W + name for name in ("r", "lastRenderedPageBreak", "noBreakHyphen"))
        )
        elements.update((e.tag, *e.items(), (e.text or "").strip()) for e in root.iter("{*}*"))
    return elements, texts


def _xml(content):
    root = etree.fromstring(content)
    names = Counter(
        (e.tag, *sorted(i for i in e.items() if i[0] != "type")) for e in root.iter("{*}*")
    )
    return names, ["".join(e.itertext()) for e in root.iter("string", "item", "translation")]


def _srt(content):
    cues = list(srt.parse(decoded(content)))
    return [(cue.index, cue.start, cue.end) for cue in cues], [cue.content for cue in cues]


def _vtt(content):
    cues = webvtt.from_string(decoded(content)).captions
    return [(cue.identifier, cue.start, cue.end) for cue in cues], [cue.raw_text for cue in cues]


def _strings(text):
    from translate.storage.properties import stringsutf8file

    units = stringsutf8file.parsestring(text.encode()).units
    return {unit.name: unit.source for unit in units if unit.name}


def _rows(text):
    return list(csv.reader(io.StringIO(text, newline="")))


def _sheets(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    formulae = [(cell.coordinate, cell.value) for cell in cells if cell.data_type == "f"]
    return formulae, [cell.value for cell in cells if cell.data_type == "s"]


PARSERS = {
    "json": _tree(json.loads),
    "yaml": _tree(lambda text: list(yaml.safe_load_all(text.replace(", :", ", ")))),
    "properties": _tree(javaproperties.loads),
    "strings": _tree(_strings),
    "csv": _tree(_rows),
    "html": lambda content: _page(decoded(content)),
    "markdown": _markdown,
    "docx": _word,
    "android": _xml,
    "qt": _xml,
    "srt": _srt,
    "vtt": _vtt,
    "xlsx": _sheets,
}
