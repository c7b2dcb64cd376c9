"""The shortest-path calls, and one file per algorithm."""
