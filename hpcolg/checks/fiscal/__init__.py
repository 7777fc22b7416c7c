"""The identities of public finances, written apart from their blocks, as in `identities`."""
