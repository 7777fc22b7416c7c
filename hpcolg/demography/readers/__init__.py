"""Users' demographic files, recognised by their content.

`files` turns bytes into rows, `layout` finds what the columns are, and `records` yields one
labelled value at a time, so that memory does not grow with the file.
"""
