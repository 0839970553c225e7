"""What is to do, in which batches, and on how many workers."""
