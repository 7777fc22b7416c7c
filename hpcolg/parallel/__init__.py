"""Teams of ranks. Nothing outside this package imports mpi4py."""
