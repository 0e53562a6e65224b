"""Feature weights from n-best lists: MERT and batch MIRA."""
