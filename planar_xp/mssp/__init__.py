"""Multiple-source shortest paths: from every vertex of one face."""
