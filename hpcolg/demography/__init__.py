"""Population and survival by year and age."""
