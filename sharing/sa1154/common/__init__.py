"""What the studies of SA.1154 share. Nothing in this folder is a study."""
