"""Graphs, the input gate, and what lengths mean."""
