"""Answers as plain data, with their tables, sentences and plots."""
