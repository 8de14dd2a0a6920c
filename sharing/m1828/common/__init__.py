"""What the M.1828 studies share. This folder is no study."""
