"""What the BO.1898 studies share. This folder is no study."""
