"""`smt pair`, on documents in invented languages and on gold alignments."""

import csv
import json
import random
import tarfile
import textwrap
from pathlib import Path

import docx
import pytest

from experiments.benchmarks.sentence_benchmark import read_beads, strict_f1
from smt.core.errors import SmtError
from smt.core.workers import Workers
from smt.files.parallel import CorpusFiles, ParallelReader
from smt.pairing.entries import COPIED, NO_SOURCE, NO_TRANSLATION, FilePair
from smt.pairing.matching import match_files
from smt.pairing.pages import paragraphs_of
from smt.pairing.pairing import PairingOptions, pair_documents
from tests.invented_languages import loosely_translated, sentence_pairs


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def paired(source, target, **options):
    files = [FilePair(source, target, source.name)]
    return pair_documents(files, PairingOptions(**options), Workers(1))[0]


def paired_lines(folder, sources, targets):
    paths = write(folder / "a", "\n".join(sources)), write(folder / "b", "\n".join(targets))
    return paired(*paths, by_lines=True)


def beads_of(document):
    return [(tuple(source), tuple(target)) for source, target in document.beads]


def test_languages_with_nothing_in_common(tmp_path):
    sources, targets, gold = loosely_translated(300)
    beads = beads_of(paired_lines(tmp_path, sources, targets))
    assert strict_f1([beads], [[(tuple(s), tuple(t)) for s, t in gold]]) > 0.97


@pytest.mark.parametrize("start", [0, 900, 2700])
def test_a_long_gap_costs_the_rest_nothing(tmp_path, start):
    pairs = sentence_pairs(3000)
    kept = pairs[:start] + pairs[start + 300 :]
    document = paired_lines(tmp_path, [s for s, _ in pairs], [t for _, t in kept])
    found = [entry.text for entry in document.sentences()]
    assert len({*found} & {*kept}) > 0.995 * max(len(kept), len(found))


def test_unrelated_documents_give_a_warning_and_no_pairs(tmp_path, caplog):
    sources = [source for source, _ in sentence_pairs(200, seed=1)]
    document = paired_lines(tmp_path, sources, [t for _, t in sentence_pairs(200, seed=2)])
    assert not list(document.sentences())
    assert "do not seem to be translations" in caplog.text


def test_an_empty_side(tmp_path):
    assert beads_of(paired_lines(tmp_path, ["A b.", "C d."], [])) == [((0,), ()), ((1,), ())]


def blocks(seed=1):
    """A page's blocks, as their kind and their sentences' pairs."""
    rng = random.Random(seed)
    pairs = iter(sentence_pairs(200, seed))
    kinds = rng.choices(["h2", "li", "p", "p"], k=40)
    sizes = (rng.randint(1, 4) if kind == "p" else 1 for kind in kinds)
    return [(kind, [next(pairs) for _ in range(n)]) for kind, n in zip(kinds, sizes, strict=True)]


def write_page(path, page, side):
    texts = [(kind, " ".join(pair[side] for pair in pairs)) for kind, pairs in page]
    if path.suffix == ".docx":
        document = docx.Document()
        for kind, text in texts:
            document.add_paragraph(text, {"h2": "Heading 2", "li": "List Bullet"}.get(kind))
        document.save(path)
        return path
    spell = {
        ".md": lambda kind, text: {"h2": "## ", "li": "- ", "p": ""}[kind] + text,
        ".html": lambda kind, text: f"<{kind}>{text}</{kind}>",
        ".txt": lambda kind, text: textwrap.fill(text, 60),
    }[path.suffix]
    return write(path, "\n\n".join(spell(*block) for block in texts))


@pytest.mark.parametrize("suffixes", ["md md", "html html", "docx docx", "txt txt", "md docx"])
def test_parts_that_are_missing_added_or_untranslated(tmp_path, suffixes):
    page = blocks()
    translated = [*page[:5], *page[6:20], ("p", sentence_pairs(2, seed=9)), *page[20:]]
    translated[30] = (page[30][0], [(source, source) for source, _ in page[30][1]])
    source, target = (tmp_path / f"{n}.{suffix}" for n, suffix in enumerate(suffixes.split()))
    document = paired(write_page(source, page, 0), write_page(target, translated, 1))

    kept = [pairs for number, (_, pairs) in enumerate(page) if number not in (5, 30)]
    assert [entry.text for entry in document.sentences()] == [p for pairs in kept for p in pairs]
    assert {entry.doubt for entry in document.left_out()} == {NO_TRANSLATION, NO_SOURCE, COPIED}
    wholes = {tuple(map(" ".join, zip(*pairs, strict=True))) for pairs in kept}
    assert wholes <= {entry.coded[:2] for entry in document.for_memory()}


def test_markup_is_for_the_memory_alone(tmp_path):
    source = '<p>Call <code>run</code> <a href="/en/x">here</a>, <b>now</b>. It takes 5 s.</p>'
    target = '<p><b>Vite</b>, appelez <code>run</code> <a href="/fr/x">ici</a>. Il faut 5 s.</p>'
    document = paired(write(tmp_path / "a.html", source), write(tmp_path / "b.html", target))
    assert next(document.sentences()).text == ("Call `run` here, now.", "Vite, appelez `run` ici.")
    assert document.entries[-1].coded[:2] == (
        "Call <x1/> <g2>here</g2>, <g3>now</g3>. It takes 5 s.",
        "<g3>Vite</g3>, appelez <x1/> <g2>ici</g2>. Il faut 5 s.",
    )


@pytest.mark.parametrize("offset", [0, 40])
def test_times_tell_which_subtitle_is_missing(tmp_path, offset):
    """Twelve cues in a row have equal lengths and unknown words, so only their times can tell."""
    strange = [
        (f"Q{letter * 30}.", f"Д{chr(ord(letter) + 975) * 30}.") for letter in "abcdefghijkl"
    ]
    pairs = sentence_pairs(30) + strange + sentence_pairs(30, seed=2)

    def track(name, side, numbers, late):
        times = (divmod(3 * number + late, 60) for number in numbers)
        cues = (
            f"{n}\n00:{m:02}:{s:02},000 --> 00:{m:02}:{s:02},900\n{pairs[n][side]}\n\n"
            for n, (m, s) in zip(numbers, times, strict=True)
        )
        return write(tmp_path / name, "".join(cues))

    others = [number for number in range(len(pairs)) if number != 35]
    document = paired(track("a.srt", 0, range(len(pairs)), 0), track("b.srt", 1, others, offset))
    kept = {entry.text for entry in document.sentences()}
    assert {*pairs[:35], *pairs[37:]} <= kept and pairs[35] not in kept


def test_known_pairs_teach_a_short_page(tmp_path):
    pairs = [pair for pair in sentence_pairs(300, seed=3) if len(pair[0].split()) == 20][:6]
    source = write(tmp_path / "a.txt", " ".join(source for source, _ in pairs))
    target = write(tmp_path / "b.txt", " ".join(target for _, target in pairs[:2] + pairs[3:]))
    document = paired(source, target, known=sentence_pairs(1000))
    assert [entry.text for entry in document.sentences()] == pairs[:2] + pairs[3:]


@pytest.mark.parametrize(
    ("source", "target", "languages"),
    [
        ("guide/a.md", "guide/a.md", (None, None)),
        ("a.en.md", "a.fr.md", (None, None)),
        ("a.md", "a_pt-BR.md", ("en", "pt")),
        ("no-go_EN.html", "no-go_FR.docx", ("en", "fr")),
        ("en/en.json", "de/de.json", ("en", "de")),
        ("values/strings.xml", "values-pt-rBR/strings.xml", (None, None)),
        ("talk.en.srt", "talk.amo.vtt", ("en", "amo")),
        ("news.en", "news.fr", ("en", "fr")),
    ],
)
def test_files_match_but_for_their_languages(tmp_path, source, target, languages):
    for name in (f"s/{source}", f"t/{target}", "s/other.md", "t/logo.png", "s/package.json"):
        write(tmp_path / name, "<resources></resources>")
    pairs, alone = match_files(tmp_path / "s", tmp_path / "t", languages)
    assert pairs == [FilePair(tmp_path / "s" / source, tmp_path / "t" / target, source)]
    assert alone == [tmp_path / "s/other.md"]


def test_a_translation_within_its_source_or_beside_it(tmp_path):
    for name in ("a/x.md", "a/fr/x.md", "b/x.md", "b/x.fr.md", "b/x.de.md", "c/y.md"):
        write(tmp_path / name, "Text.")
    inner = match_files(tmp_path / "a", tmp_path / "a/fr", (None, None))
    assert [pair.name for pair in inner.pairs] == ["x.md"] and not inner.alone
    [beside] = match_files(tmp_path / "b", tmp_path / "b", ("en", "fr")).pairs
    assert (beside.source.name, beside.target.name) == ("x.md", "x.fr.md")
    with pytest.raises(SmtError, match="no document of"):
        match_files(tmp_path / "a", tmp_path / "c", (None, None))


def test_the_command_on_two_folders(cli, tmp_path):
    page = blocks()
    for side, language in enumerate(("en", "ru")):
        write_page(tmp_path / language / "a.md", page[side:], side)
        write(tmp_path / language / "b.json", json.dumps({"k": sentence_pairs(1, 7)[0][side]}))
        write(tmp_path / language / "bad.json", "{")
    write(tmp_path / "en/new.md", "Not yet.")
    expected = [pair for _, pairs in page[1:] for pair in pairs] + sentence_pairs(1, 7)

    printed = cli("pair", "en", "ru", cwd=tmp_path)
    rows = list(csv.DictReader(printed.stdout.splitlines(), delimiter="\t"))
    assert [(row["en"], row["ru"]) for row in rows] == expected
    assert all(0.7 <= float(row["confidence"]) <= 1 for row in rows)
    for listed in ("new.md: no file", "a.md, line 1, ", "bad.json is left out"):
        assert listed in printed.stderr
    cli("pair", "en", "ru", "-o", "out.tmx", cwd=tmp_path)
    assert list(ParallelReader(CorpusFiles(tmp_path / "out.tmx"), "en", "ru")) == expected


def test_beads_count_lines_and_overwrite_no_input(cli, tmp_path):
    sources, targets = zip(*sentence_pairs(3), strict=True)
    write(tmp_path / "s/0.txt", "\n\n".join(sources))
    write(tmp_path / "t/0.txt", "\n".join(targets))
    cli("pair", "s", "t", "--lines", "--beads", "b", cwd=tmp_path)
    assert (tmp_path / "b/0.txt").read_text() == "[0]:[0]\n[2]:[1]\n[4]:[2]\n"
    refused = cli("pair", "s", "t", "--beads", "s", cwd=tmp_path, code=2)
    assert "would overwrite" in refused.stderr


@pytest.mark.parametrize(("name", "least"), [("textberg-de-fr", 0.91), ("parice-en-is", 0.93)])
def test_gold_alignments(cli, shared_data, tmp_path, name, least):
    with tarfile.open(shared_data / f"sentences/{name}.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    cli("pair", "source", "target", "--lines", "--beads", "beads", cwd=tmp_path / name)
    found, gold = (
        [read_beads(path) for path in sorted(Path(tmp_path, name, folder).iterdir())]
        for folder in ("beads", "gold")
    )
    assert strict_f1(found, gold) >= least


@pytest.mark.parametrize("added", ["/// tip | Zu\n\n{}\n\n///", "#### Zu\n\n{}"])
def test_a_title_that_the_translator_adds_stays_out_of_its_paragraph(tmp_path, added):
    pairs = sentence_pairs(120)
    targets = (added.format(t) if n % 4 == 1 else t for n, (_, t) in enumerate(pairs))
    source = write(tmp_path / "a.md", "\n\n".join(source for source, _ in pairs))
    document = paired(source, write(tmp_path / "b.md", "\n\n".join(targets)))
    assert [entry.text for entry in document.sentences()] == pairs


def test_wrapped_text_with_wide_characters():
    lines = [
        "あ" * 20,
        "い" * 20,
        "う the Guide for the Maintainers of a",
        "Package " + "え" * 16,
        "お。",
    ]
    whole = f"{lines[0]}{lines[1]}{lines[2]} {lines[3]}{lines[4]}"
    assert list(paragraphs_of([*lines, "", *lines])) == [(1, whole), (7, whole)]


def test_unrelated_pages_with_one_layout_give_no_pairs(tmp_path):
    entries = [(f"Part {n}", f"Teil {n}") for n in range(100, 115)]
    paths = []
    for side in (0, 1):
        menu = [f"<h{2 + n % 3}>{pair[side]}</h{2 + n % 3}>" for n, pair in enumerate(entries)]
        text = [f"<p>{pair[side]}</p>" for pair in sentence_pairs(200, seed=1 + side)]
        paths.append(write(tmp_path / f"{side}.html", "".join(menu + text)))
    document = paired(*paths)
    assert document.is_unrelated
    assert not list(document.sentences())


def test_an_untranslated_page_gives_no_pairs(tmp_path):
    pairs = sentence_pairs(200)
    sides = [write(tmp_path / f"{n}.md", "\n\n".join(p[n] for p in pairs)) for n in (0, 1)]
    left = "\n\n".join(["# Good Luck", *(source for source, _ in pairs[:20])])
    copies = [write(tmp_path / f"{n}.left.md", left) for n in (0, 1)]
    files = [FilePair(*sides, "a"), FilePair(*copies, "b")]
    assert not list(pair_documents(files, PairingOptions(), Workers(1))[1].for_memory())
