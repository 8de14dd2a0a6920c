"""Results as HTML, for the pages and for the report, and the documents that users take away."""
