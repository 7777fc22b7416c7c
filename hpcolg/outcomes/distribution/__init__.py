"""Who works, saves, pays and receives: outputs by household type."""
