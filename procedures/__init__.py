"""Procedures: the step language, the runner, the audit, and each standard with its evaluation."""
