"""The rows under the header: gathered, screened, and doubted where they may have been misread."""
