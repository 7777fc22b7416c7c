"""From a region's households and their terms to the kernels' arrays, and back."""
