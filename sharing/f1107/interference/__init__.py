"""The sum over satellites of pfd times gain, in plain arrays."""
