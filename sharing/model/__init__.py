"""What a study is: its inputs, its result and its comparison with the print."""
