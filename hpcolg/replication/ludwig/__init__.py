"""Ludwig, Schelkle and Vogel (2010)."""
