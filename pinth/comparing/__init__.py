"""`compare`: pinth's methods and the caller's own functions, timed side by side."""
