"""`smt decode --previous`. The samples are model-written."""

import shutil

import pytest

from tests.cli.test_folders import read_files, write_files
from tests.translate.test_update import spelled

ZORBLE = "Le chat noir zorble un {} à Paris."
GLIMPSE = "The black cat glimpses a {} in Paris."


def write_site(folder, files, side):
    return write_files(folder, {name: spelled(text, side) for name, text in files.items()})


def test_a_folder_is_updated(cli, toy_run, tmp_path):
    old = {"a.md": "@A\n\n@B\n\n@C\n", "b.md": "@D\n", "was.md": "@E\n", "fr.json": '{"a": "@A"}'}
    new = {"a.md": "@A\n\n@C\n", "b.md": "@D\n\n@B\n", "is.md": "@E\n", "fr.json": old["fr.json"]}
    new |= {"new.md": "Le chat voit un chien.\n", "same.png": "fr", "redrawn.png": "fr 2"}
    own = {"en.json": '{"a":"@A"}', "same.png": "en", "own.md": "Ours.\n"}
    translation = {"a.md": "@A\n\n*@B*\n\n@C\n", "b.md": "@D\n", "was.md": "@E \n\n"}
    write_site(tmp_path / "old", old | {"same.png": "fr", "redrawn.png": "fr"}, 0)
    write_site(tmp_path / "en", translation | own | {"redrawn.png": "en"}, 1)
    write_site(tmp_path / "new", new, 0)
    write_files(tmp_path, {"terms.tsv": "chien\thound\n"})

    arguments = "-i", "new", "-o", "out", "--previous", "old", "en", "--glossary", "terms.tsv"
    said = cli("decode", toy_run, *arguments, cwd=tmp_path).stderr
    expected = own | {"a.md": "@A\n\n@C\n", "b.md": "@D\n\n*@B*\n", "is.md": "@E \n\n"}
    expected |= {"new.md": "The cat sees a hound.\n", "redrawn.png": "fr 2"}
    assert read_files(tmp_path / "out") == {n: spelled(t, 1).encode() for n, t in expected.items()}
    assert "new.md, line 1, 'Le chat voit un chien.'" in said
    assert "Changes in the source: new: 1\n" in said


def test_a_changed_sentence_starts_from_its_old_pair_and_the_run_is_unchanged(
    cli, toy_run, tmp_path
):
    run = shutil.copytree(toy_run, tmp_path / "run")
    write_files(tmp_path, {"a.fr": "Le gloub voit un chat.\n", "a.en": "The blob sees a cat.\n"})
    cli("learn", run, "a.fr", "a.en", cwd=tmp_path)
    before = read_files(run)
    sources = {"old.txt": ZORBLE.format("livre"), "new.txt": ZORBLE.format("bateau")}
    sources["new.txt"] += "\nLe gloub voit un chien."
    write_files(tmp_path, sources | {"en.txt": GLIMPSE.format("book")})
    result = cli("decode", run, "-i", "new.txt", "--previous", "old.txt", "en.txt", cwd=tmp_path)
    assert result.stdout == GLIMPSE.format("boat") + "\nThe blob sees a dog."
    assert "changed: new.txt, line 1" in result.stderr
    assert read_files(run) == before


def test_a_catalogue_is_filled_from_its_old_translation(cli, toy_run, tmp_path):
    entry = 'msgid "{}"\nmsgstr "{}"\n\n'
    old = entry.format(ZORBLE.format("livre"), "")
    files = {"old.pot": old, "new.pot": old + entry.format("Le chat voit un chien.", "")}
    files["en.po"] = entry.format(ZORBLE.format("livre"), GLIMPSE.format("tome"))
    write_files(tmp_path, files)
    result = cli("decode", toy_run, "-i", "new.pot", "--previous", "old.pot", "en.po", cwd=tmp_path)
    assert GLIMPSE.format("tome") in result.stdout and "The cat sees a dog." in result.stdout


def test_going_on_notices_another_old_translation(cli, toy_run, tmp_path):
    write_files(tmp_path / "old", {"a.md": ZORBLE.format("livre")})
    write_files(tmp_path / "en", {"a.md": GLIMPSE.format("book")})
    write_files(tmp_path / "new", {"a.md": ZORBLE.format("bateau"), "bad.json": "{"})
    arguments = "decode", toy_run, "-i", "new", "-o", "out", "--previous", "old", "en"
    cli(*arguments, cwd=tmp_path, code=1)
    assert "Going on" in cli(*arguments, cwd=tmp_path, code=1).stderr
    write_files(tmp_path / "en", {"a.md": GLIMPSE.format("book").replace("glimpses", "spots")})
    assert "Going on" not in cli(*arguments, cwd=tmp_path, code=1).stderr
    assert "spots a boat" in (tmp_path / "out/a.md").read_text()


def test_standard_input_has_the_old_format_and_another_format_is_refused(cli, toy_run, tmp_path):
    write_site(tmp_path, {"old.md": "@A\n", "new.html": "<p>@A</p>"}, 0)
    write_site(tmp_path, {"en.md": "*@A*\n"}, 1)
    arguments = "decode", toy_run, "--previous", "old.md", "en.md"
    result = cli(*arguments, stdin=spelled("- @A\n", 0), cwd=tmp_path)
    assert result.stdout == spelled("- *@A*\n", 1)
    assert "new.html is html" in cli(*arguments, "-i", "new.html", cwd=tmp_path, code=1).stderr


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ("-i new/a.md -o en/a.md --previous old/a.md en/a.md", "would overwrite"),
        ("-i new/a.md -o old/a.md --previous old/a.md en/a.md", "would overwrite"),
        ("-i new -o en --previous old en", "would overwrite"),
        ("-i new -o en/sub --previous old en", "lies within"),
        ("-i new -o old/sub --previous old en", "lies within"),
        ("-i new -o out --previous old en/a.md", "three files, or three folders"),
        ("-i new -o out --previous old nowhere", "does not exist"),
        ("-i new -o out --previous old old", "given twice"),
        ("-i new/a.md --nbest 2 --previous old/a.md en/a.md", "plain translations"),
    ],
)
def test_what_does_not_fit_is_refused(cli, toy_run, tmp_path, arguments, error):
    write_files(tmp_path, {f"{name}/a.md": name for name in ("old", "en", "new")})
    before = read_files(tmp_path)
    assert error in cli("decode", toy_run, *arguments.split(), cwd=tmp_path, code=2).stderr
    assert read_files(tmp_path) == before
