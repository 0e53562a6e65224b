"""What tells apart segments that have the same text, such as `Archive` the verb and the noun."""

from typing import NamedTuple

# Warnings on a stored translation that may belong elsewhere.
OTHER_CONTEXT = "the memory translates this in several ways, depending on its context"
OTHER_FORM = "the memory lacks this plural form, so another stands in its place"


class Context(NamedTuple):
    """Where a segment is used, as far as its file says."""

    name: str = ""  # gettext's `msgctxt`, Qt's context, XLIFF's `resname`, or a resource's key
    form: int | None = None  # the number of its plural form, if several forms share its source


NO_CONTEXT = Context()


class PairInContext(NamedTuple):
    """A source with its translation in one context."""

    source: str
    target: str
    context: Context = NO_CONTEXT
    is_further_form: bool = False  # one more plural form or spelling, which is not trained on
