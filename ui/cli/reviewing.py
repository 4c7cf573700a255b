"""Showing a review of several tests, and ending with its verdict."""

import typer

from labstore.kinds import UnitSystem
from procedures.document import json_text
from procedures.reviews.review import Review
from ui.cli import options
from ui.cli.results import print_review


def conclude(review: Review, units: UnitSystem | None, *, details: bool, json: bool) -> None:
    if json:
        print(json_text(review.document()))
    else:
        print_review(review, options.units_or_labs(units), details=details)
    if review.passed is False:
        raise typer.Exit(options.FAILED_VERDICT)
