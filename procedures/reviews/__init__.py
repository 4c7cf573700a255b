"""Several tests judged together: qualification, comparison and control charts."""
