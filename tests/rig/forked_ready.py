"""Imported only by the process that `forked.fork` copies."""

from tests.rig.forked import warm_up

warm_up()
