"""One file a page. Each has `render`, and goes through the router even when Streamlit runs it directly."""
