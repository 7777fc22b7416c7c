"""The economy as frozen arrays, and what its firms, pensions and markets do at given prices."""
