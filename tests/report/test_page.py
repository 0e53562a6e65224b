import json
import shutil

import pytest
from playwright.sync_api import expect

import smt
from smt.evaluate.bootstrap import confidence_interval, paired_bootstrap
from smt.report import scores
from smt.report.page import write_report
from tests import toy_corpus
from tests.browser import HOSTILE, assert_fits_a_phone, assert_nothing_ran, browser, page

__all__ = ["browser", "page"]


def lines(path):
    return path.read_text(encoding="utf-8").splitlines()


def rewrite(path, change):
    changed = (change(number, line) + "\n" for number, line in enumerate(lines(path)))
    path.write_text("".join(changed), encoding="utf-8")


@pytest.fixture
def copy(toy_run, tmp_path):
    ignore = shutil.ignore_patterns("model", "stages", "report.html")
    return lambda name: shutil.copytree(toy_run, tmp_path / name, ignore=ignore)


def report(*runs):
    write_report(list(runs), runs[0] / "report.html")
    return runs[0] / "report.html"


def test_the_page_of_one_run(page, copy):
    run = copy("one")
    rewrite(run / "test.hyp", lambda number, line: "Nonsense" if number == 7 else line)
    page.goto(report(run).as_uri())
    interval = confidence_interval(lines(run / "test.hyp"), lines(run / "test.ref"), "bleu")
    expect(page.locator(".score").first).to_contain_text("{:.2f} to {:.2f}".format(*interval))
    expect(page.locator(".warnings")).to_contain_text("The dev set has only 100 sentences")
    expect(page.locator(".chart svg")).to_have_count(2)
    samples = json.loads((run / "results.json").read_bytes())["align"]["samples"]
    expect(page.locator(".link")).to_have_count(sum(len(each["links"]) for each in samples))

    page.select_option("select", "worst")
    expect(page.locator(".output .stray").first).to_have_text("Nonsense")
    page.get_by_text("Show more").click()
    expect(page.locator(".sentences li")).to_have_count(36)
    page.fill("input", "MEDECIN")
    doctors = sum("médecin" in line for line in lines(run / "test.src"))
    expect(page.locator(".count")).to_have_text(f"{doctors} of 40")
    assert_fits_a_phone(page)


def test_runs_are_compared_only_on_a_shared_test_set(page, copy, cli, tmp_path):
    first, worse, other = copy("a/run"), copy("b/run"), copy("c/run")
    rewrite(worse / "test.hyp", lambda number, line: "A dog." if number % 2 else line)
    rewrite(other / "test.ref", lambda _, line: line + " too")
    cli("report", first, worse, other, cwd=tmp_path)
    page.goto((tmp_path / "comparison.html").as_uri())
    expected = paired_bootstrap(
        lines(worse / "test.hyp"), lines(first / "test.hyp"), lines(first / "test.ref")
    )
    expect(page.locator(".scores")).to_have_count(2)
    expect(page.locator(".change")).to_have_count(2)
    expect(page.locator(".change").first).to_contain_text(f"{expected.difference:+.2f}")
    expect(page.locator(".change").first).to_contain_text("worse than a/run")
    expect(page.locator(".output").nth(1)).to_have_text("A dog.")
    assert_fits_a_phone(page)


def test_markup_stays_text(page, copy):
    run = copy("<img src=x>")
    for name in ("test.src", "test.hyp", "test.ref"):
        rewrite(run / name, lambda _, line: f"<!--{HOSTILE}\u05d0")
    results = json.loads((run / "results.json").read_bytes())
    results["align"]["samples"][0]["source"][0] = '">' + HOSTILE
    results["data"]["corpora"][0]["name"] = HOSTILE
    results["test"]["commonest_unknown"] = {HOSTILE: 1}
    (run / "results.json").write_text(json.dumps(results))
    page.goto(report(run).as_uri())
    for place in (".source", ".reference", ".output", ".grid", ".words"):
        expect(page.locator(place).first).to_contain_text(HOSTILE)
    assert_nothing_ran(page)


def test_the_same_run_gives_the_same_bytes_and_no_path(copy, tmp_path):
    first, second = (report(copy(name)).read_text("utf-8") for name in ("a/run", "b/run"))
    assert first == second
    assert str(tmp_path) not in first


def test_a_large_test_set_is_listed_by_its_ends(copy, monkeypatch):
    run = copy("run")
    rewrite(run / "test.hyp", lambda number, line: "Nonsense" if number == 20 else line)
    monkeypatch.setattr(scores, "MOST_SENTENCES", 4)
    text = report(run).read_text("utf-8")
    assert text.count('"line":') == 4 and "Nonsense" in text and "4 in all" in text


@pytest.mark.parametrize("keys", [{}, {"system": "words"}])
def test_a_run_without_test_set_or_tuning(tmp_path, keys):
    files = toy_corpus.write_pairs(tmp_path, "train", toy_corpus.pairs(10))
    train = {side: str(tmp_path / name) for side, name in files.items()}
    config = {"source": "fr", "target": "en", "out": str(tmp_path / "run"), "preset": "baseline"}
    smt.train(config | {"data": {"train": train}} | keys)
    text = report(tmp_path / "run").read_text("utf-8")
    assert "There is no test set" in text and "The weights were not tuned" in text


@pytest.mark.parametrize(
    ("name", "damage", "cause"),
    [
        ("results.json", None, "holds no results.json"),
        ("results.json", lambda old: old[:99], "cannot be read as JSON"),
        ("results.json", lambda _: b"[]", "does not hold a run's figures"),
        ("results.json", lambda old: old.replace(b'"stages"', b'"other"'), "is damaged"),
        ("test.hyp", None, "test.hyp is missing"),
        ("test.ref", lambda _: b"one\n", "1 lines, not 40"),
    ],
)
def test_a_damaged_run_is_a_short_error(copy, name, damage, cause):
    path = copy("run") / name
    path.write_bytes(damage(path.read_bytes())) if damage else path.unlink()
    with pytest.raises(smt.SmtError, match=cause):
        report(path.parent)
    assert not (path.parent / "report.html").exists()
