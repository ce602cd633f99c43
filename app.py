"""The dashboard's entry point: `streamlit run app.py`."""

from pages.parts.frame.router import route

route()
