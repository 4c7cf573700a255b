"""Wet clutches on the SAE No. 2 machine: J286, and presets in the shape of J2490 and JASO M348."""
