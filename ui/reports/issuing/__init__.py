"""Issuing a report of any kind, and verifying it afterwards."""
