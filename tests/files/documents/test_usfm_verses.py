"""Two USFM files as a corpus. The samples are model-written."""

import pytest

from smt.core.errors import SmtError
from smt.files.documents import usfm
from smt.files.documents.source import Source
from smt.files.documents.usfm_verses import book_of, paired_passages, passages
from smt.files.parallel import ParallelReader, group_files
from tests.files.samples import write

LENGTHS = [9, 30, 8, 20, 6, 28, 10, 25, 7, 22, 9, 30]  # of the verses, in words


def source_of(path, body, book="MRK"):
    return Source(write(path, f"\\id {book}\n{body}"), path.name)


def paired(tmp_path, source, target):
    """The first word of each passage, for the pairs that have two sides."""
    sides = [passages(source_of(tmp_path / "a.usfm", body)) for body in (source, target)]
    return [
        tuple("+".join(passage.text.split()[0] for passage in side) for side in pair)
        for pair in paired_passages(*sides)
        if all(pair)
    ]


def words(number):
    return " ".join(["abcdefghijkl"[number - 1]] * 3 * LENGTHS[number - 1])


def chapter(numbers, texts=None):
    """Verses under these numbers. Their texts are those of verses 1, 2 and so on, or `texts`."""
    numbers = numbers.split()
    texts = texts or range(1, len(numbers) + 1)
    verses = zip(numbers, texts, strict=True)
    return "\\c 1\n" + "".join(f"\\v {number} {words(text)}\n" for number, text in verses)


def same(letters):
    return [(letter, letter) for letter in letters]


def test_the_book_is_told_by_its_id(tmp_path):
    assert book_of(write(tmp_path / "a.sfm", "\ufeff\\id 1co Letter\n\\ide UTF-8")) == "1CO"
    assert book_of(write(tmp_path / "b.sfm", "\\ide UTF-8\n\\c 1")) is None


def test_passages_are_plain_words_with_their_places(tmp_path):
    body = (
        "\\toc1 Mark\n\\c 2\n\\s1 The well\n\\r (John 4)\n\\q1\n"
        "\\v1 Dig,\\f + \\fr 2.1 \\fq Dig\\ft or cut\\f*\n\\q2 \\nd Ada\\nd*, \\tl kumi\\tl*.\n"
        "\\v 2a Go\n\\s Noon\n\\p\n\\v 2b-3 home.\n\\v 4\n"
    )
    found = passages(source_of(tmp_path / "a.usfm", body))
    assert [passage[:7] for passage in found] == [
        ("MRK", 0, range(1), "toc1", "Mark", 2, [0]),
        ("MRK", 2, range(1), "s", "The well", 4, [1]),
        ("MRK", 2, range(1, 2), "verse", "Dig, Ada, kumi.", 7, [2]),
        ("MRK", 2, range(1, 2), "f", "Dig or cut", 7, [3, 4]),
        ("MRK", 2, range(2, 4), "verse", "Go home.", 9, [5, 7]),
        ("MRK", 2, range(2, 4), "s", "Noon", 10, [6]),
        ("MRK", 2, range(4, 5), "verse", "", 13, []),
    ]


def test_a_verse_is_the_same_text_in_the_corpus_and_in_its_document(tmp_path):
    body = "\\c 1\n\\v 1 \\x - \\xt J\\x* \\wj Dig,\\wj*\n\\q2 \\wj Ada.\\wj* \\f + \\fr 1\\f*\n"
    (verse,) = passages(source_of(tmp_path / "a.usfm", body))
    assert verse.text == "Dig, Ada."
    assert usfm.read(source_of(tmp_path / "a.usfm", body)).sources == [[verse.text]]


def test_bridges_on_both_sides_are_joined(tmp_path):
    pairs = paired(tmp_path, chapter("1-2 3 4"), chapter("1 2-3 4"))
    assert pairs == [("a+b", "a+b"), ("c", "c")]


@pytest.mark.parametrize(
    ("numbers", "letters"),
    [
        ("1 2 3 3 5 6", "abef"),
        ("1 2 4 4 5 6", "abef"),
        ("1 2 33 4 5 6", "abdef"),
        ("1 3 2 4 5 6", "adef"),
        ("1 2 7 1 5 6", "abef"),
        ("1 2 4-3 4 5 6", "abdef"),
    ],
)
def test_a_verse_with_a_wrong_number_is_not_paired(tmp_path, numbers, letters):
    assert paired(tmp_path, chapter("1 2 3 4 5 6"), chapter(numbers)) == same(letters)


def test_a_missing_or_repeated_chapter_number_pairs_nothing_wrongly(tmp_path):
    first = chapter("1 2")
    second = chapter("1 2 3", [3, 4, 5])
    source = first + second.replace("c 1", "c 2")
    assert paired(tmp_path, source, first + second.replace("\\c 1", "")) == same("ab")
    assert paired(tmp_path, source, first + second) == []
    assert paired(tmp_path, source, source.replace("\\c 1", "")) == same("abcde")


@pytest.mark.parametrize(
    ("verse", "expected"),
    [
        (f"{words(2)}\n\\v 3", ("a+b", "a")),
        (f"{words(2)}\n\\v 2\n\\v 3", ("a+b", "a")),
        ("\\v 2\n\\v 3", ("a", "a")),
        (f"{words(2)}\n\\v 2 \\f + \\ft Some lack it\\f*\n\\v 3", ("a", "a")),
    ],
)
def test_a_verse_that_is_lacking_may_stand_in_the_one_before(tmp_path, verse, expected):
    source = chapter("1 2 3 4 5 6 7 8")
    target = source.replace(f"\\v 2 {words(2)}\n\\v 3", verse)
    assert paired(tmp_path, source, target) == [expected, *same("cdefgh")]


def test_a_bare_verse_number_is_no_text(tmp_path):
    source = chapter("1 2 3 4")
    sides = [source, source.replace("\\v 2 ", "2")]
    (_, (target,)), *_ = paired_passages(*(passages(source_of(tmp_path / "a", s)) for s in sides))
    assert target.text == f"{words(1)} {words(2)}"


def test_verses_that_are_numbered_one_too_low_are_not_paired(tmp_path):
    source = chapter("1 2 3 4 5 6 7 8 9 10 11 12")
    shifted = chapter("1 2 3 4 5 6 7 8 9 10 11", [1, 2, 3, 4, 5, 6, 8, 9, 10, 11, 12])
    pairs = paired(tmp_path, source, shifted)
    assert len(pairs) >= 3 and pairs == same("abcdef")[: len(pairs)]

    bare = shifted.replace("\\v 7", f"7 {words(7)} \\v 7") + "\\v 12 end"
    assert paired(tmp_path, source, bare) == same("abcde")


def test_an_unfinished_chapter_is_paired_as_far_as_it_goes(tmp_path):
    assert paired(tmp_path, chapter("1 2 3 4 5 6"), chapter("1 2 3")) == same("abc")


def test_other_text_is_paired_where_both_have_as_much(tmp_path):
    source = "\\h a\n\\mt1 b\n\\ip c\n\\ip d\n\\c 1\n\\s e\n\\v 1 f\\f + g\\f*\n\\v 2 h\n\\s i"
    target = "\\h a\n\\mt b\n\\ip c\n\\c 1\n\\s1 e\n\\v 1 f\\f + g\\f*\n\\s i\n\\v 2 h"
    assert sorted(paired(tmp_path, source, target)) == same("abefgh")


def test_two_files_are_a_corpus(tmp_path):
    source = source_of(tmp_path / "en.usfm", "\\c 1\n\\v 1 Dig.\n\\v 2 Go.\n\\v 3 Sing.")
    target = source_of(tmp_path / "de.usfm", "\\c 1\n\\v 1-2 Grab, geh.\n\\v 3 Sing!\n\\v 1 Oh")
    (files,) = group_files([source.path, target.path])
    reader = ParallelReader(files)
    assert list(reader) == [("Dig. Go.", "Grab, geh."), ("Sing.", "Sing!")]
    assert reader.summary["format"] == "usfm"
    assert reader.summary["left_out"] == {"doubtful verse number": 1}

    source_of(target.path, "\\c 1\n\\v 1 Grab.", book="LUK")
    with pytest.raises(SmtError, match=r"\(MRK\) and .* \(LUK\) have no verse in common"):
        list(ParallelReader(files))
