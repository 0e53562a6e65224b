"""What an engine is sent, and what its faults cost."""

import logging
import socket
from base64 import b64encode
from itertools import repeat
from threading import Event

import pytest

from smt.core.errors import UsageError
from smt.core.segments import NO_MARKUP, Markup
from smt.translate.outside import engine as engine_module
from smt.translate.outside.engine import Engine
from smt.translate.outside.libretranslate import engine_at
from smt.translate.outside.stand_ins import plain_line
from smt.translate.request import Request
from tests.translate.outside.mock_engine import mock_engine, shout

LINES = [f"line {number}" for number in range(60)]


@pytest.fixture
def warnings(monkeypatch):
    logged = []
    handler = logging.Handler()
    handler.emit = lambda record: logged.append(record.getMessage())
    monkeypatch.setattr(engine_module.log, "handlers", [handler])
    return logged


def drafts_of(engine, lines=LINES):
    engine.prefetch(map(Request, lines))
    return [engine.draft_of(Request(line)) for line in lines]


@pytest.mark.parametrize(
    ("line", "markup", "sent"),
    [
        ("Open %s in {name}.", NO_MARKUP, "Open %s in {name}."),
        ("Pass <x1/> <g2>now</g2>.", Markup(words=frozenset({"<x1/>"})), "Pass X1 now."),
        ("See this<x1/>.", Markup(marks=frozenset({"<x1/>"})), "See this."),
        ("One<x1/>two", Markup(marks=frozenset({"<x1/>"})), "One two"),
        ("Set x1 to <x7/>2.", Markup(words=frozenset({"<x7/>"})), "Set x1 to X2 2."),
    ],
)
def test_tags_do_not_travel(line, markup, sent):
    assert plain_line(line, markup).text == sent


def test_stand_ins_become_their_tags_in_any_order():
    engine = Engine(lambda texts: ["X2 vor x1, X12"])
    markup = Markup(words=frozenset({"<x3/>", "<x4/>"}))
    assert engine.draft_of(Request("<x3/> after <x4/>", markup=markup)) == "<x4/> vor <x3/>, X12"


def test_each_text_is_asked_for_once_and_in_batches():
    with mock_engine() as server:
        lines = [*LINES, *LINES, "", "12", "long " * 2000]
        drafts = drafts_of(engine_at(server.address, "fr", "en"), lines)
    assert drafts == [*shout(LINES * 2), "", "", ""]
    assert server.batches == [LINES[:25], LINES[25:50], LINES[50:]]


def test_the_cache_is_bounded(monkeypatch):
    monkeypatch.setattr(engine_module, "_CACHED_CHARACTERS", 4)
    asked = []
    engine = Engine(lambda texts: asked.extend(texts) or texts)
    assert [engine.draft_of(Request(line)) for line in "abbca"] == [*"abbca"]
    assert asked == [*"abca"]


def test_a_draft_is_one_line_of_text():
    engine = Engine(lambda texts: ["one\ntwo ", "nul\0", "half \ud800", ""])
    assert drafts_of(engine, LINES[:4]) == ["one two", "", "", ""]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ((429, {"error": "Slow down"}), "limits the rate of requests (HTTP 429: 'Slow down')"),
        ((403, b""), "SMT_ENGINE_KEY"),
        ((500, b"<html>"), "HTTP 500"),
        ((200, b"<html>"), "not JSON"),
        ((200, b"[" * 100_000), "not JSON"),
        ((200, [1]), "no list"),
        ((200, {"translatedText": "one"}), "no list"),
        ((200, {"translatedText": ["one"]}), "fewer drafts"),
        ((200, {"translatedText": [None] * 25}), "no string"),
        ((200, b" " * 3_000_000), "too long"),
    ],
    ids=range(10),
)
def test_a_bad_answer_costs_one_request_and_one_warning(answer, cause, warnings):
    with mock_engine(lambda _: answer) as server:
        assert not any(drafts_of(engine_at(server.address, "fr", "en")))
    assert len(server.asked) == len(warnings) == 1
    assert cause in warnings[0]


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda texts: {}["a secret"], "raised KeyError in"),
        (lambda texts: None, "no list"),
        (lambda texts: repeat("more"), "more drafts"),
        (lambda texts: ["long" * 10_000] * len(texts), "too long"),
    ],
)
def test_a_bad_function_costs_one_warning(function, cause, warnings):
    assert not any(drafts_of(Engine(function)))
    [warning] = warnings
    assert cause in warning
    assert "a secret" not in warning


def test_a_server_that_is_down_costs_one_warning(warnings):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        engine = engine_at(f"http://127.0.0.1:{unheard.getsockname()[1]}", "fr", "en")
        assert not any(drafts_of(engine))
    [warning] = warnings
    assert "cannot be reached" in warning


def test_a_server_that_hangs_is_left_behind(monkeypatch, warnings):
    monkeypatch.setenv("SMT_ENGINE_TIMEOUT", "0.1")
    released = Event()
    with mock_engine(lambda _: (released.wait() and 200, b"")) as server:
        assert not any(drafts_of(engine_at(server.address, "fr", "en")))
        released.set()
    [warning] = warnings
    assert "within 0.1 s" in warning


def test_a_failed_engine_is_tried_again_after_growing_pauses(monkeypatch, warnings):
    asked_at = []
    now = 0
    monkeypatch.setattr(engine_module, "monotonic", lambda: now)
    engine = Engine(lambda texts: asked_at.append(now) or (shout(texts) if now > 200 else None))
    for now in range(500):  # noqa: B007
        draft = engine.draft_of(Request("word"))
    assert asked_at == [0, 60, 180, 420]
    assert draft == "WORD"
    assert len(warnings) == 1


def test_neither_a_redirect_nor_a_proxy_gets_the_text(monkeypatch, warnings):
    with mock_engine() as other, mock_engine(lambda _: (307, b"", other.address)) as server:
        monkeypatch.setenv("http_proxy", other.address)
        monkeypatch.setenv("no_proxy", "")
        assert not any(drafts_of(engine_at(server.address, "fr", "en")))
    assert server.asked
    assert not other.asked
    assert "redirects" in warnings[0]


def test_secrets_reach_only_the_server(monkeypatch, warnings):
    monkeypatch.setenv("SMT_ENGINE_KEY", "k3y")
    with mock_engine(lambda _: (403, {"error": "k3y and p@ss are wrong"})) as server:
        engine = engine_at(server.address.replace("//", "//me:p%40ss@") + "/lt/", "fr", "en")
        drafts_of(engine)
    [asked] = server.asked
    assert asked["api_key"] == "k3y"
    assert asked["path"] == "/lt/translate"
    assert asked["headers"]["Authorization"] == "Basic " + b64encode(b"me:p@ss").decode()
    assert engine.identity == f"at {server.address}/lt"
    assert "'*** and *** are wrong'" in warnings[0]


def test_our_own_servers_key_is_not_sent(monkeypatch):
    monkeypatch.setenv("SMT_API_KEY", "ours")
    monkeypatch.delenv("SMT_ENGINE_KEY", raising=False)
    with mock_engine() as server:
        drafts_of(engine_at(server.address, "fr", "en"))
    assert "api_key" not in server.asked[0]


@pytest.mark.parametrize(("ours", "theirs"), [("zh-CN", "zh-Hans"), ("pt_BR", "pt-BR")])
def test_languages_get_the_servers_names(ours, theirs):
    with mock_engine() as server:
        drafts_of(engine_at(server.address, "en-US", ours))
    assert (server.asked[0]["source"], server.asked[0]["target"]) == ("en", theirs)


@pytest.mark.parametrize(
    "address",
    ["", "localhost:1", "ftp://localhost", "http://me:s3/cret@localhost", "http://localhost?k=s3"],
)
def test_a_bad_address_is_refused_and_not_quoted(address):
    with pytest.raises(UsageError, match="the engine's address") as error:
        engine_at(address, "fr", "en")
    assert "s3" not in str(error.value)
