"""A user's tables: split into single ages, and compared with and spliced onto the UN's."""
