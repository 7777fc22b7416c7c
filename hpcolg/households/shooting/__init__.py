"""Life cycles of consumption, hours, training and saving, solved in compiled batches."""
