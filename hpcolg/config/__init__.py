"""TOML to validated, frozen types."""
