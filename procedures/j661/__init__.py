"""The Chase test in the style of SAE J661, with the friction code of SAE J866."""
