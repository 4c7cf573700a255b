"""What people see: the command line, the app and the reports. It shows results and computes none."""
