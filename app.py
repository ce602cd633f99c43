"""The dashboard's entry point: `streamlit run app.py`."""

from pages.parts.router import route

route()
