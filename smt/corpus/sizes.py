"""When a corpus counts as large."""

LARGE = 1_500_000  # words of text, from which a compact model can do without its rarest events
