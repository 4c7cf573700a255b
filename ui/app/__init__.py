"""The Streamlit app. It holds no hardware and computes nothing: it calls what the commands call."""
