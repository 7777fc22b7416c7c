"""From a solution to its tables: accounts, welfare, distribution and elasticities."""
