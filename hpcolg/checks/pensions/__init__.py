"""The identities of retirement and pension rules, written apart from their blocks."""
