"""A client of LibreTranslate's API.

It speaks to the given address and to no other: it follows no redirect, and uses no proxy.
"""

import json
import os
import re
from base64 import b64encode
from contextlib import closing
from functools import cached_property
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any
from urllib.parse import SplitResult, quote, unquote, urlsplit

from smt.core.errors import UsageError
from smt.files.language_names import closeness
from smt.translate.outside.engine import Engine, EngineError, timeout_or

KEY_VARIABLE = "SMT_ENGINE_KEY"
_SECONDS = 30  # for a batch
_LONGEST_ANSWER = 1_000_000  # bytes
_LONGEST_QUOTE = 200  # characters of the server's own words
_REFUSALS = {
    401: "wants a user and a password in its address",
    403: f"wants a valid key in {KEY_VARIABLE}",
    429: "limits the rate of requests",
}


def engine_at(address: str, source: str, target: str) -> Engine:
    """The engine that asks a server for drafts between two languages. Nothing is sent yet."""
    timeout = timeout_or(_SECONDS)
    client = LibreTranslateClient(address, source, target, timeout)
    return Engine(client.translate, f"at {client.address}", timeout)


def _split(address: str) -> SplitResult:
    """An address in its parts. The errors do not quote it, since it may hold a password."""
    try:
        url = urlsplit(address)
        is_valid = url.scheme in ("http", "https") and url.hostname and url.port != 0
    except ValueError:
        is_valid = False
    if not is_valid or "@" in url.path or re.search(r"\s", address):
        raise UsageError("the engine's address is not valid. Give one like http://localhost:5000.")
    if url.query or url.fragment:
        raise UsageError(
            f"the engine's address has a '?' or a '#'. Drop that; a key goes in {KEY_VARIABLE}."
        )
    return url


class LibreTranslateClient:
    """Translates lists of texts on one server. `address` has no user and no password."""

    def __init__(self, address: str, source: str, target: str, timeout: float) -> None:
        self._url = _split(address)
        self._path = self._url.path.rstrip("/").removesuffix("/translate")
        self.address = f"{self._url.scheme}://{self._url.netloc.rpartition('@')[2]}{self._path}"
        self._languages = source, target
        self._timeout = timeout
        self._key = os.environ.get(KEY_VARIABLE, "").strip()
        self._secrets = [self._key]
        self._headers = {"Content-Type": "application/json", "User-Agent": "phrase-smt"}
        if self._url.username is not None:
            password = unquote(self._url.password or "")
            login = b64encode(f"{unquote(self._url.username)}:{password}".encode()).decode()
            self._headers["Authorization"] = f"Basic {login}"
            self._secrets += [login, password]

    def translate(self, texts: list[str]) -> Any:
        """The server's `translatedText`, which should be a list of as many texts."""
        source, target = self._codes
        fields = {"q": texts, "source": source, "target": target, "format": "text"}
        if self._key:
            fields["api_key"] = self._key
        answer = self._request("/translate", json.dumps(fields).encode())
        return answer.get("translatedText") if isinstance(answer, dict) else None

    @cached_property
    def _codes(self) -> list[str]:
        """The server's names of our languages. It may know `de_AT` as `de`, or `zh-CN` as `zh`."""
        if all(code.isalpha() for code in self._languages):
            return [*self._languages]
        try:
            listed = [str(language["code"]) for language in self._request("/languages")]
        except (TypeError, KeyError):
            raise EngineError("gave no list of its languages") from None
        codes = []
        for code in self._languages:
            fits = {name: closeness(code, name) for name in listed}
            codes.append(max(fits, key=fits.__getitem__) if any(fits.values()) else code)
        return codes

    def _request(self, route: str, body: bytes | None = None) -> Any:
        """Post a body, or else get the route. Returns the answer's JSON."""
        connect = HTTPSConnection if self._url.scheme == "https" else HTTPConnection
        host = self._url.netloc.rpartition("@")[2]
        path = quote(self._path + route, safe="/%")
        try:
            # The caller's own wait ends first, and words the warning.
            with closing(connect(host, timeout=self._timeout + 1)) as connection:
                connection.request("POST" if body else "GET", path, body, self._headers)
                with connection.getresponse() as response:
                    content = response.read(_LONGEST_ANSWER + 1)
        except OSError as error:
            raise EngineError(f"cannot be reached ({error.strerror or 'no answer'})") from None
        except (HTTPException, UnicodeError):
            raise EngineError("gave no answer in HTTP") from None
        if len(content) > _LONGEST_ANSWER:
            raise EngineError("gave an answer that is far too long")
        try:
            answer = json.loads(content)
        except (ValueError, RecursionError):
            answer = None
        if response.status != 200:
            raise EngineError(self._refusal(response.status, answer))
        if answer is None:
            raise EngineError("gave an answer that is not JSON")
        return answer

    def _refusal(self, status: int, answer: Any) -> str:
        """Why the server refused, with its own words if it gave any, but without our secrets."""
        cause = _REFUSALS.get(status, "refused the request")
        if 300 <= status < 400:
            cause = "redirects to another address, which you must give yourself"
        if not (isinstance(answer, dict) and isinstance(words := answer.get("error"), str)):
            return f"{cause} (HTTP {status})"
        for secret in filter(None, self._secrets):
            words = words.replace(secret, "***")
        return f"{cause} (HTTP {status}: {words[:_LONGEST_QUOTE]!r})"
