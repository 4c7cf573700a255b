"""One module for each page. The folder is not named `pages`, which Streamlit would serve past the login."""
