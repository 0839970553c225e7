"""What every subpackage needs: the records, errors, files, text, numbers, the machine and the fingerprints of code."""
