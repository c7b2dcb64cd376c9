"""What shortest paths and elimination are for: cuts, flows, matchings, drawings, systems."""
