"""Nested-dissection elimination as batched dense fronts, over a semiring."""
