"""Bytes to sheets of text: encodings, workbooks, zips, and the limits on size."""
