"""A region's blocks, a module each, and the capital market that joins regions."""
