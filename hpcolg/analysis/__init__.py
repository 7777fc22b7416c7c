"""What is learnt from a solution."""
