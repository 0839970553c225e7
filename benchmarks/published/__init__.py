"""Other people's published results, and how ours compare with them. They are only ever compared against."""
