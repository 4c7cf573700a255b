"""The lab's identity and preferences, from `lab.toml` in the data folder."""

import json
from enum import StrEnum
from io import BytesIO
from pathlib import Path

from pydantic import Field

from labstore.errors import InputError
from labstore.files import write_whole
from labstore.home import home
from labstore.kinds import UnitSystem
from labstore.tomlfile import TomlTable, load, validate

LOGO = "logo.png"
_LOGO_PIXELS = (900, 300)  # enough for print; every report holds a copy


class Paper(StrEnum):
    A4 = "a4"
    LETTER = "letter"


class Lab(TomlTable):
    """A file is named by its full path, or by its path from the data folder."""

    name: str | None = None
    address: str | None = None
    logo: str | None = None
    units: UnitSystem = UnitSystem.SI
    paper: Paper = Paper.A4
    report_prefix: str = Field(default="FB", pattern=r"^[A-Z0-9]{1,12}$")
    certificate: str | None = None  # PKCS #12, to sign reports with

    def changed(self, **values: object) -> "Lab":
        """None leaves a key as it is, and an empty text takes it out."""
        merged = self.model_dump() | {key: value for key, value in values.items() if value is not None}
        return validate(Lab, {key: value for key, value in merged.items() if value}, "the lab's settings")


def lab_file() -> Path:
    return home() / "lab.toml"


def path_of(name: str) -> Path:
    return home() / Path(name).expanduser()


def load_lab() -> Lab:
    return load(Lab, lab_file()) if lab_file().exists() else Lab()


def save_lab(lab: Lab) -> None:
    """Write the file anew, and so without its comments."""
    # A JSON string is a TOML string, but for one character that only TOML forbids.
    lines = [
        f"{key} = {json.dumps(value, ensure_ascii=False)}\n".replace("\x7f", r"\u007f")
        for key, value in lab.model_dump(mode="json", exclude_defaults=True).items()
    ]
    home().mkdir(parents=True, exist_ok=True)
    write_whole(lab_file(), "".join(lines).encode(errors="replace"))


def keep_logo(image: bytes, place: object = "the logo") -> str:
    """Keep a copy of a picture in the data folder. Returns the name for `Lab.logo`."""
    png = _as_png(image, place)
    home().mkdir(parents=True, exist_ok=True)
    write_whole(home() / LOGO, png)
    return LOGO


def logo_of(lab: Lab) -> bytes | None:
    """As a PNG of modest size."""
    if not lab.logo:
        return None
    path = path_of(lab.logo)
    try:
        return _as_png(path.read_bytes(), path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Mend logo in {lab_file()}.") from error


def _as_png(image: bytes, place: object) -> bytes:
    from PIL import Image

    output = BytesIO()
    try:
        with Image.open(BytesIO(image), formats=("PNG", "JPEG")) as opened:
            picture = opened.convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise InputError(
            f"{place}: not a picture that can be printed. Save the logo as PNG or JPEG."
        ) from error
    picture.thumbnail(_LOGO_PIXELS)
    picture.save(output, "PNG")
    return output.getvalue()
