"""A file for each lesson, whose `CHECKS` has a function for each exercise."""
