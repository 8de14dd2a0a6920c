"""Bytes as rows of text: the encoding and the separator."""
