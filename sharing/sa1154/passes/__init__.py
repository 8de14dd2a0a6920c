"""Checking a pass against the spacecraft, relays and ground that we only assumed."""
