"""The first tables, and the triggers that keep records from being rewritten."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_APPEND_ONLY = (
    *("log_entry", "calibration", "withdrawal", "procedure_check", "measurement", "specification"),
    *("report", "report_file", "report_source"),
)
_REFUSAL = "these records are append-only"


def upgrade() -> None:
    _create_tables()
    if op.get_bind().dialect.name == "sqlite":
        for table in _APPEND_ONLY:
            for verb in ("update", "delete"):
                op.execute(
                    f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON {table} "
                    f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
                )
        return
    op.execute(
        "CREATE FUNCTION refuse_rewriting() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$ BEGIN RAISE EXCEPTION '{_REFUSAL}'; END $$"
    )
    for table in _APPEND_ONLY:
        op.execute(
            f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "EXECUTE FUNCTION refuse_rewriting()"
        )


def _create_tables() -> None:
    op.create_table(
        "log_entry",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("at", sa.DateTime, nullable=False),
        sa.Column("account", sa.Text, nullable=False),
        sa.Column("person", sa.Text),
        sa.Column("action", sa.Text, nullable=False),
        sa.Column("subject", sa.Text, nullable=False),
        sa.Column("details", sa.JSON, nullable=False),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_log_entry_subject", "log_entry", ["subject"])
    op.create_table(
        "material",
        sa.Column("name", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("name"),
    )
    op.create_table(
        "procedure_check",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("procedure", sa.Text, nullable=False),
        sa.Column("fingerprint", sa.Text, nullable=False),
        sa.Column("settings", sa.JSON, nullable=False),
        sa.Column("edition", sa.Text, nullable=False),
        sa.Column("checked_by", sa.Text, nullable=False),
        sa.Column("checked_on", sa.Date, nullable=False),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_table(
        "report",
        sa.Column("number", sa.Text, nullable=False),
        sa.Column("year", sa.Integer, nullable=False),
        sa.Column("serial", sa.Integer, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("title", sa.Text, nullable=False),
        sa.Column("issued", sa.DateTime, nullable=False),
        sa.Column("approver", sa.Text),
        sa.Column("replaces", sa.Text),
        sa.Column("reason", sa.Text),
        sa.Column("signed", sa.Boolean, nullable=False),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("number"),
        sa.UniqueConstraint("year", "serial", "revision", name="one_report_to_a_number"),
    )
    op.create_index("ix_report_replaces", "report", ["replaces"])
    op.create_index("ix_report_sha256", "report", ["sha256"])
    op.create_table(
        "rig",
        sa.Column("name", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("name"),
    )
    op.create_table(
        "specification",
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("text", sa.Text, nullable=False),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.Column("stored", sa.DateTime, nullable=False),
        sa.PrimaryKeyConstraint("name", "version"),
    )
    op.create_table(
        "lot",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("material", sa.Text),
        sa.ForeignKeyConstraint(["material"], ["material.name"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_lot_name", "lot", ["name"])
    op.create_table(
        "report_file",
        sa.Column("number", sa.Text, nullable=False),
        sa.Column("pdf", sa.LargeBinary, nullable=False),
        sa.ForeignKeyConstraint(["number"], ["report.number"]),
        sa.PrimaryKeyConstraint("number"),
    )
    op.create_table(
        "report_source",
        sa.Column("number", sa.Text, nullable=False),
        sa.Column("position", sa.Integer, nullable=False),
        sa.Column("run_id", sa.Text),
        sa.Column("location", sa.Text, nullable=False),
        sa.Column("sha256", sa.Text, nullable=False),
        sa.ForeignKeyConstraint(["number"], ["report.number"]),
        sa.PrimaryKeyConstraint("number", "position"),
    )
    op.create_index("ix_report_source_run_id", "report_source", ["run_id"])
    op.create_table(
        "run",
        sa.Column("id", sa.Text, nullable=False),
        sa.Column("started", sa.DateTime, nullable=False),
        sa.Column("procedure", sa.Text),
        sa.Column("origin", sa.Text, nullable=False),
        sa.Column("status", sa.Text, nullable=False),
        sa.Column("operator", sa.Text),
        sa.Column("rig", sa.Text),
        sa.Column("material", sa.Text),
        sa.Column("lot", sa.Text),
        sa.Column("specimen", sa.Text),
        sa.Column("location", sa.Text, nullable=False),
        sa.Column("sha256", sa.Text),
        sa.Column("conformance", sa.Text),
        sa.Column("headline", sa.Text),
        sa.Column("words", sa.Text, nullable=False),
        sa.ForeignKeyConstraint(["material"], ["material.name"]),
        sa.ForeignKeyConstraint(["rig"], ["rig.name"]),
        sa.PrimaryKeyConstraint("id"),
    )
    for name in ("procedure", "material", "lot", "specimen", "rig", "operator", "origin", "status"):
        op.create_index(f"run_by_{name}", "run", [name, "started", "id"])
    op.create_index("run_by_start", "run", ["started", "id"])
    op.create_table(
        "sensor",
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("role", sa.Text, nullable=False),
        sa.Column("rig", sa.Text),
        sa.Column("input", sa.Text),
        sa.ForeignKeyConstraint(["rig"], ["rig.name"]),
        sa.PrimaryKeyConstraint("name"),
        sa.UniqueConstraint("rig", "input", name="one_sensor_to_an_input"),
    )
    op.create_table(
        "specimen",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("material", sa.Text),
        sa.Column("lot", sa.Text),
        sa.Column("customer", sa.Text),
        sa.Column("notes", sa.Text),
        sa.ForeignKeyConstraint(["material"], ["material.name"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_specimen_name", "specimen", ["name"])
    op.create_table(
        "calibration",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("sensor", sa.Text, nullable=False),
        sa.Column("role", sa.Text, nullable=False),
        sa.Column("rig", sa.Text, nullable=False),
        sa.Column("input", sa.Text, nullable=False),
        sa.Column("wiring", sa.JSON, nullable=False),
        sa.Column("certificate", sa.Text, nullable=False),
        sa.Column("calibrated_on", sa.Date, nullable=False),
        sa.Column("due_on", sa.Date, nullable=False),
        sa.Column("calibrated_by", sa.Text),
        sa.Column("indicated", sa.JSON, nullable=False),
        sa.Column("reference", sa.JSON, nullable=False),
        sa.Column("coefficients", sa.JSON, nullable=False),
        sa.Column("relative_uncertainty", sa.Float, nullable=False),
        sa.Column("absolute_uncertainty", sa.Float, nullable=False),
        sa.Column("coverage_factor", sa.Float, nullable=False),
        sa.ForeignKeyConstraint(["rig"], ["rig.name"]),
        sa.ForeignKeyConstraint(["sensor"], ["sensor.name"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_calibration_sensor", "calibration", ["sensor"])
    op.create_table(
        "measurement",
        sa.Column("id", sa.Integer, nullable=False),
        sa.Column("specimen_id", sa.Integer, nullable=False),
        sa.Column("run_id", sa.Text),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("values", sa.JSON, nullable=False),
        sa.Column("unit", sa.Text, nullable=False),
        sa.Column("taken", sa.DateTime, nullable=False),
        sa.Column("taken_by", sa.Text),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"]),
        sa.ForeignKeyConstraint(["specimen_id"], ["specimen.id"]),
        sa.PrimaryKeyConstraint("id"),
    )
    op.create_index("ix_measurement_run_id", "measurement", ["run_id"])
    op.create_index("ix_measurement_specimen_id", "measurement", ["specimen_id"])
    op.create_table(
        "run_results",
        sa.Column("run_id", sa.Text, nullable=False),
        sa.Column("results", sa.JSON, nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"]),
        sa.PrimaryKeyConstraint("run_id"),
    )
    op.create_table(
        "withdrawal",
        sa.Column("calibration_id", sa.Integer, nullable=False),
        sa.Column("reason", sa.Text, nullable=False),
        sa.ForeignKeyConstraint(["calibration_id"], ["calibration.id"]),
        sa.PrimaryKeyConstraint("calibration_id"),
    )
