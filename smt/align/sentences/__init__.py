"""Sentence alignment: which sentences of a document and of its translation belong together.

The two are cut into beads, each with some sentences of both sides (Brown et al. 1991; Gale and
Church 1993). The words are judged by a lexicon that is learned from the documents themselves (Moore
2002). Start reading at `rounds.py`.
"""
