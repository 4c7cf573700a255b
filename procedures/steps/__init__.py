"""The step language. A step is frozen data that can run, describe itself and be audited."""
