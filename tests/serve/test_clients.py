"""Several runs behind LibreTranslate's other routes, and who may use them."""

import shutil
from types import SimpleNamespace

import httpx
import pytest
from libretranslatepy import LibreTranslateAPI
from starlette.requests import Request

from smt.memory.names import JOURNAL
from smt.serve.access import Access
from smt.serve.pairs import Pairs
from tests.serve.running import serving

FRENCH, CAT = {"source": "fr", "target": "en"}, "Le chat noir voit un livre."


@pytest.fixture(scope="module")
def run(toy_run, tmp_path_factory):
    return shutil.copytree(toy_run, tmp_path_factory.mktemp("served") / "run")


@pytest.fixture(scope="module")
def client(run, memory_run):
    others = memory_run("de", "en"), memory_run("en", "ja")
    with (
        serving(run, *others, "--learn", "--allow-host", "host.docker.internal") as address,
        httpx.Client(base_url=address, timeout=120, trust_env=False) as client,
    ):
        yield client


def translate(client, q, **fields):
    return client.post("/translate", json=FRENCH | {"q": q} | fields).json()


def test_each_pair_is_answered_by_its_own_run(client):
    targets = {each["code"]: each["targets"] for each in client.get("/languages").json()}
    assert targets == {"fr": ["en"], "en": ["ja"], "de": ["en"], "ja": []}
    assert translate(client, "Name", source="en", target="ja") == {"translatedText": "名前"}
    found = translate(client, "Den Eintrag löschen.", source="auto")
    assert (found["translatedText"], found["detectedLanguage"]["language"]) == (
        "Delete the file.",
        "de",
    )
    assert "'fr' to 'en'" in translate(client, CAT, target="ja")["error"]
    assert client.get("/health").json() == {"status": "ok"}


@pytest.mark.parametrize(
    ("text", "code"), [(CAT, "fr"), ("The green horses", "en"), ("名前を保存", "ja")]
)
def test_detection(client, text, code):
    best = LibreTranslateAPI(str(client.base_url)).detect(text)[0]
    assert best["language"] == code and 50 < best["confidence"] <= 100


def test_only_weblates_check_is_answered_for_a_pair_that_is_not_served(client):
    asked = {"source": "en", "target": "de", "api_key": ""}
    assert translate(client, ["test"], **asked) == {"translatedText": ["test"]}
    assert "error" in translate(client, ["tests"], **asked)


def test_a_file_is_translated_and_fetched(client):
    def send(name, content):
        return client.post("/translate_file", data=FRENCH, files={"file": (name, content)}).json()

    address = send('../<b>"é".json', f'{{"a": "{CAT}", "b": true}}')["translatedFileUrl"]
    file = client.get(address)
    assert file.json() == {"a": "The black cat sees a book.", "b": True}
    assert file.headers["content-disposition"].startswith("attachment; filename*=UTF-8''_b_")
    assert client.get(address[:-1]).status_code == 404
    assert send("a.pdf", "%PDF-1.4")["error"].startswith("a.pdf is PDF")
    assert send("a.json", "{")["error"].startswith("a.json, line 1")


@pytest.mark.parametrize(
    "kept",
    [
        '<a translate="no"><span>le</span> chat</a>',
        '<b class="x notranslate">chat</b>',
        "<math><mi>chat</mi></math>",
    ],
)
def test_html_that_is_marked_stays(client, kept):
    text = translate(client, f"<p>Le chien voit {kept}</p>", format="html")["translatedText"]
    assert text == f"<p>The dog sees {kept}</p>"


@pytest.mark.parametrize("piece", ["<", "<a ", "<b>", "&"])
def test_a_flood_of_broken_html_is_answered(client, piece):
    flood = piece * (99_000 // len(piece))
    assert translate(client, flood, format="html") == {"translatedText": flood}


def test_a_suggestion_is_learned_only_from_this_machine_and_no_other_site(client, run):
    fields = FRENCH | {"q": "Le zèbre dort.", "s": "The zebra is asleep."}
    for headers in (
        {"Origin": "https://example.org"},
        {"Origin": "null"},
        {"Origin": "http://localhost:1"},
        {"Host": "host.docker.internal"},
        {"X-Forwarded-For": "192.0.2.1"},
    ):
        assert client.post("/suggest", data=fields, headers=headers).status_code == 403
    assert not (run / JOURNAL).exists()
    own = {"Origin": str(client.base_url).rstrip("/")}
    assert client.post("/suggest", data=fields, headers=own).json() == {"success": True}
    assert translate(client, fields["q"]) == {"translatedText": fields["s"]}


def test_an_allowed_host_translates_but_reads_no_stored_sentence(client):
    def examples(host):
        explained = client.post("/explain", json={"q": "Le chat"}, headers={"Host": host}).json()
        return [
            each for phrase in explained["sentences"][0]["phrases"] for each in phrase["examples"]
        ]

    assert examples("localhost") and examples("host.docker.internal:5000") == []
    refused = client.get("/languages", headers={"Host": "other.example:5000"})
    assert refused.status_code == 403 and "--allow-host other.example" in refused.text


def request(**headers):
    return Request(
        {"type": "http", "headers": [(k.encode(), v.encode()) for k, v in headers.items()]}
    )


def test_beyond_loopback():
    access = Access(is_loopback=False, learns=True, api_key="secret")
    for host in ("192.0.2.1:5000", "office-pc:5000"):
        assert not access.objection(request(host=host, origin=f"http://{host}"))
    assert not access.objection(request(host="mt.example.org"))
    assert access.objection(request(host="example.org", origin="http://example.org"))
    assert not access.may_read(request(host="localhost"))
    assert Access(is_loopback=False, shows_text=True).may_read(request())
    access.check_teacher(request(), "secret")
    for refusing, key in ((access, "guess"), (access, None), (Access(), "secret")):
        with pytest.raises(Exception, match="403"):
            refusing.check_teacher(request(), key)


def test_what_cannot_be_served_is_refused_at_the_start(cli, toy_run):
    assert "both translate fr to en" in cli("serve", toy_run, toy_run, "--port", 0, code=2).stderr
    assert "cannot learn" in cli("serve", toy_run / "model", "--port", 0, "--learn", code=2).stderr


def test_what_libretranslates_own_apps_ask_first(client):
    assert client.head("/health").status_code == 200
    settings = client.get("/frontend/settings").json()
    assert settings["language"]["source"] == {"code": "fr", "name": "French"}
    assert settings["suggestions"] and ".docx" in settings["supportedFilesFormat"]


def test_a_region_is_listed_and_asked_for_as_clients_spell_it():
    def served(target):
        manifest = SimpleNamespace(source="en", target=target)
        return SimpleNamespace(model=SimpleNamespace(manifest=manifest))

    pipelines = {code: served(code) for code in ("pt_PT", "pt_BR", "zh_CN", "zh_TW")}
    pairs = Pairs([*pipelines.values()])
    assert {"pt_BR", "pt-BR", "zh-Hant"} <= {*pairs.languages()[0]["targets"]}
    for asked, code in [("pt-BR", "pt_BR"), ("pb", "pt_BR"), ("zt", "zh_TW"), ("zh", "zh_CN")]:
        assert pairs.find("en", asked)[0] is pipelines[code]
