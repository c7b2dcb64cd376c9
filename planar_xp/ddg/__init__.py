"""Dense distance graphs, and the searches on them."""
