"""Neural models that rescore n-best lists, and the layers and optimizers they are made of."""
