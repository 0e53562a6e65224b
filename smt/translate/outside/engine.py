"""Asking an engine for drafts: in batches, each text once, and never for long."""

import logging
import math
import os
import re
import traceback
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, wait
from itertools import islice
from threading import Lock, Thread
from time import monotonic
from unicodedata import normalize

from smt.core.errors import SmtError, UsageError
from smt.translate.outside.stand_ins import plain_line
from smt.translate.request import Request

log = logging.getLogger(__name__)

EngineFunction = Callable[[list[str]], Iterable[str]]

TIMEOUT_VARIABLE = "SMT_ENGINE_TIMEOUT"
_LONGEST_TIMEOUT = 86_400  # seconds
_FUNCTION_SECONDS = 120  # for a batch; the first may have to load a model
_BATCH_TEXTS = 25
_BATCH_CHARACTERS = 5000  # a longer text is not sent
_LONGEST_DRAFT = 4 * _BATCH_CHARACTERS
_CACHED_CHARACTERS = 20_000_000  # of texts and drafts; it bounds a server's RAM
_FIRST_PAUSE = 60  # seconds after a failure; rate limits are mostly by the minute
_LONGEST_PAUSE = 900
_NOT_TEXT = re.compile(r"[\x00-\x08\x0e-\x1b\x7f\ud800-\udfff\ufffe\uffff]")


class EngineError(SmtError):
    """An engine gave no drafts. The message goes on from "the engine", and holds no secret."""


def timeout_or(default: float) -> float:
    """The seconds that an engine has for a batch, which the environment may set."""
    try:
        seconds = float(os.environ.get(TIMEOUT_VARIABLE) or default)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= _LONGEST_TIMEOUT:
        raise UsageError(f"{TIMEOUT_VARIABLE} is no number of seconds. Give one such as 60.")
    return seconds


class Engine:
    """The drafts of a function from texts to their translations. Threads may share one.

    If the function fails, there is one warning, and no drafts until a pause has passed. The pause
    doubles with each failure in a row. The function is never called twice at once.
    """

    def __init__(
        self, function: EngineFunction, name: str = "function", timeout: float | None = None
    ) -> None:
        self.identity = name
        self.has_failed = False
        self._function = function
        self._timeout = timeout or timeout_or(_FUNCTION_SECONDS)
        self._drafts: OrderedDict[str, str] = OrderedDict()  # by their texts, the oldest first
        self._cached_characters = 0
        self._asking = Lock()
        self._call: Future[list[str]] | None = None  # the last one, which may still be running
        self._pause = _FIRST_PAUSE
        self._paused_until = -math.inf

    def draft_of(self, request: Request) -> str:
        """A segment's draft, or "". It is asked for now, unless it was fetched before."""
        plain = plain_line(request.line, request.markup)
        self._fetch([plain.text])
        return plain.with_tags(self._drafts.get(plain.text, ""))

    def prefetch(self, requests: Iterable[Request]) -> None:
        """Ask for the drafts of segments that will soon be translated."""
        self._fetch(plain_line(request.line, request.markup).text for request in requests)

    def _fetch(self, texts: Iterable[str]) -> None:
        for batch in _batches(filter(self._is_wanted, texts)):
            with self._asking:
                # Another thread may have fetched some meanwhile, or met a failure.
                if wanted := [*filter(self._is_wanted, batch)]:
                    self._ask(wanted)

    def _is_wanted(self, text: str) -> bool:
        if text in self._drafts or monotonic() < self._paused_until:
            return False
        return len(text) <= _BATCH_CHARACTERS and any(map(str.isalpha, text))

    def _ask(self, texts: list[str]) -> None:
        try:
            drafts = self._call_in_time(texts)
        except EngineError as error:
            if not self.has_failed:
                log.warning("the engine %s %s. Translating without it.", self.identity, error)
            self.has_failed = True
            self._paused_until = monotonic() + self._pause
            self._pause = min(2 * self._pause, _LONGEST_PAUSE)
            return
        self._pause = _FIRST_PAUSE
        for text, draft in zip(texts, drafts, strict=True):
            self._drafts[text] = draft
            self._cached_characters += len(text) + len(draft)
        while self._cached_characters > _CACHED_CHARACTERS:
            text, draft = self._drafts.popitem(last=False)
            self._cached_characters -= len(text) + len(draft)

    def _call_in_time(self, texts: list[str]) -> list[str]:
        """Call the function on a thread of its own, which is left behind if it takes too long."""
        if self._call and not self._call.done():
            raise EngineError("is still busy")
        call: Future[list[str]] = Future()
        self._call = call

        def run() -> None:
            try:
                call.set_result(_checked(self._function([*texts]), len(texts)))
            except EngineError as error:
                call.set_exception(error)
            except BaseException as error:
                # Its message is not quoted, since it may hold the key of some service.
                frame = traceback.extract_tb(error.__traceback__)[-1]
                place = f"{frame.filename}, line {frame.lineno}"
                call.set_exception(EngineError(f"raised {type(error).__name__} in {place}"))

        Thread(target=run, daemon=True).start()
        if not wait([call], self._timeout).done:
            raise EngineError(
                f"did not answer within {self._timeout:g} s ({TIMEOUT_VARIABLE} sets that)"
            )
        return call.result()


def _batches(texts: Iterable[str]) -> Iterator[list[str]]:
    """The texts in lists of a size that an engine takes, with none twice in a list."""
    batch: list[str] = []
    for text in texts:
        if text in batch:
            continue
        if len(batch) == _BATCH_TEXTS or sum(map(len, batch)) + len(text) > _BATCH_CHARACTERS:
            yield batch
            batch = []
        batch.append(text)
    if batch:
        yield batch


def _checked(answer: object, count: int) -> list[str]:
    """An engine's answer as one line of text for each of `count` texts, or else an error."""
    if isinstance(answer, str | bytes | Mapping) or not isinstance(answer, Iterable):
        raise EngineError("gave no list of drafts")
    drafts = list(islice(answer, count + 1))
    if len(drafts) != count:
        raise EngineError(f"gave {'more' if len(drafts) > count else 'fewer'} drafts than texts")
    if not all(isinstance(draft, str) for draft in drafts):
        raise EngineError("gave a draft that is no string")
    if any(len(draft) > _LONGEST_DRAFT for draft in drafts):
        raise EngineError("gave a draft that is far too long")
    return [*map(as_line, drafts)]


def as_line(draft: str) -> str:
    """A draft on one line. One with characters that no document may hold counts as none."""
    if _NOT_TEXT.search(draft):
        return ""
    return normalize("NFC", " ".join(draft.splitlines()).strip())
