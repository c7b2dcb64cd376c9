"""Sequential searches on the host."""
