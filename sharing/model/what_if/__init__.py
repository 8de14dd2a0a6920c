"""What if one numeric input were different: a sweep over its values, and the value that just passes."""
