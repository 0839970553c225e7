"""Other people's published results, and ours held against them. They are only ever compared against."""
