"""Users' demographic files, recognised by their content.

A table is read as a pivot table: each value has labels in its row, above its column, in the
heading of its block, and in the title. Whatever is not used, or is assumed, gets a remark.

    files -> header -> roles, values -> layout -> body, breakdowns -> table, meaning -> records

`records` yields one labelled value at a time, so that memory does not grow with the file. The words
of each language are in `words.toml`, and in no module.
"""
