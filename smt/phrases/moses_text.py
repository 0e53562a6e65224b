"""Moses' text phrase table and reordering table, both ways."""

from smt.phrases.moses_reader import read_moses_text
from smt.phrases.moses_writer import write_moses_text

__all__ = ["read_moses_text", "write_moses_text"]
