"""`madhava`: a head that is summed modulo 1, and a tail that is a continued fraction."""
