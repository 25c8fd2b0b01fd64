"""What several models use: the roster of banks, the quoted PDs and the split register."""
