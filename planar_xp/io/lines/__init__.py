"""Roads as lines on a map."""
