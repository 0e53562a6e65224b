"""A feed-forward joint model of target history and source window (Devlin et al. 2014)."""
