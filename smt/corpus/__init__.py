"""Files in, integer arrays out: encodings, formats, tokens, case, cleaning."""
