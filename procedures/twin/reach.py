"""Whether a simulated run stayed within the conditions that its twin was fitted to."""

from labstore.source import Source
from procedures.findings import Study


def beyond_the_twin(source: Source) -> Study:
    """A warning for each of temperature, pressure and sliding speed in which it did not."""
    fitted = source.manifest.rig.get("fitted") if source.manifest else None
    if not fitted:
        return Study({})
    from procedures.twin.conditions import excursions  # few runs need it, and it is slow to import

    return Study({}, warnings=excursions(source, fitted))
