"""What the user describes, in minutes, clock times and dates; and its readers."""
