"""What a label, a title or a number means, in each language of `words.toml`."""
