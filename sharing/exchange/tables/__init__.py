"""From rows of text to a checked table: its header, columns, cells, rows and doubts."""
