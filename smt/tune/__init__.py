"""Feature weights from n-best lists: minimum risk near a prior, MERT and batch MIRA."""
