"""The method "splitting": a full expansion in C, on pinth's own long products."""

METHOD = "splitting"
