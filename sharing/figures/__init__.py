"""From results to charts and maps. No Streamlit."""
