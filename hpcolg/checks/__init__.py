"""What `hpcolg check` does to a result file."""
