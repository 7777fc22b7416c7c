"""Rules that tie keys of different tables together. Each yields messages, which name the keys."""
