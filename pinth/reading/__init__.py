"""From a file's bytes to the digits that it claims."""
