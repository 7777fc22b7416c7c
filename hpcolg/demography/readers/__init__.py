"""Users' demographic files, recognised by their content.

A table is read as a pivot table: each value has labels in its row, above its column, in the
heading of its block, and in the title. Whatever is not used, or is assumed, gets a remark.

    formats -> structure -> sheet_reader -> file_reader -> arrays -> grids

`file_reader` yields one observation at a time, so that memory does not grow with the file. All
steps look words up through `language`.
"""
