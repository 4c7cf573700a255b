"""The list of commands in `frictionbench --help`: by topic, and with no summary cut short."""

from typing import Any

from typer.core import TyperGroup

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
