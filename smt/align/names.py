"""The names of the alignment models and of the ways to draw links from them."""

MODELS = ["ibm1", "ibm2", "diagonal", "hmm"]
SYMMETRIZATIONS = [
    "intersection",
    "union",
    "grow",
    "grow-diag",
    "grow-diag-final",
    "grow-diag-final-and",
]
METHODS = [*SYMMETRIZATIONS, "posterior", "forward", "reverse"]
REFINERS = ["none", "crf", "network"]


def default_method(model: str, refined: bool = False) -> str:
    """How links are drawn, unless the user says."""
    return "posterior" if model == "hmm" or refined else "grow-diag-final-and"


def our_name(method: str) -> str:
    """Our name for a method that may be named as in Moses or `atools`."""
    return "intersection" if method == "intersect" else method
