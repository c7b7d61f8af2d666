"""What makes the library pleasant from Python: data frames in and out, short displays and `help`."""
