"""Results in memory and on disk. Nothing outside this package imports h5py."""
