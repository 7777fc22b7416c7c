"""Open text files, archives, workbooks and Stata files as numbered rows of text."""
