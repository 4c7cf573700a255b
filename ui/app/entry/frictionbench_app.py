"""The script that Streamlit runs. It is alone here, because Streamlit puts its folder on the import path."""

from ui.app.frame import show_app

show_app()
