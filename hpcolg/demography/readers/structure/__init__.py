"""Find the header, the columns of labels and the rows of values in a sheet."""
