"""One module for each command, holding a function or a `typer.Typer` group of the same name."""
