"""What a run tells its user beside its numbers."""
