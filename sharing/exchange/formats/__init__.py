"""The kinds of file that users bring. Each is opened into rows of text, or into a finished table."""
