"""Links, study files, users' tables and exports."""
