"""Samples and result tables in the formats that labs use."""
