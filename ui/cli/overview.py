"""The commands as a whole: listed by topic in `--help`, and with a mend for each mistake in usage."""

from typing import Any

import typer
from typer.core import TyperGroup

from ui.cli.options import INTERRUPTED

TOPICS = {
    "Start here": ("demo", "ui"),
    "Run a test": ("check", "run", "status", "answer", "pause", "resume", "stop", "replay"),
    "Evaluate": ("analyze", "qualify", "compare", "trend", "batch"),
    "Data files": ("inspect", "import", "export"),
    "Reports and records": ("report", "verify", "reports", "runs", "catalogue"),
    "Models": ("model", "fit"),
    "Set up the lab": ("lab", "rig", "emulate", "calibration", "licensed", "login"),
}


class Overview(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except typer.Abort as error:  # Ctrl-C at a question, which Typer would give a failed verdict's status
            raise typer.Exit(INTERRUPTED) from error
        except typer.BadParameter as error:  # one that is missing has no message, and gets its help
            error.message = error.message.removeprefix("Value error, ") or getattr(error.param, "help", "")
            raise
        except typer.TyperException as error:
            if "extra argument" in error.message:
                error.message += '. Put quotes round a value that has spaces, as in "150 lbf".'
            raise

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for topic, names in TOPICS.items():
            with formatter.section(topic):
                formatter.write_dl([(name.ljust(width), self._summary(name)) for name in names])
        formatter.write_paragraph()
        formatter.write_text(f'"{ctx.command_path} COMMAND --help" lists the options of a command.')

    def _summary(self, name: str) -> str:
        """The first sentence of its help."""
        return self.commands[name].get_short_help_str(limit=200)
