"""Public finances: the government, a pension's deficit and fund, and the compensating authority.

Where one region has any of them, on either side of a reform, all regions get the first blocks, so
that they report the same columns. A region without a government has one that does nothing.
"""
