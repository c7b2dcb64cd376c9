"""Separators and the orders made from them."""
