"""From the I/N of each receiver to a verdict, its tables and its charts."""
