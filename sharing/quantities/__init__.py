"""The one parser of numbers, units and angles, for files, forms and keys alike."""
