"""Who may use the app. Passwords are kept as scrypt hashes in `logins.json` in the data folder."""

import hashlib
import hmac
import secrets
from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter

from labstore.errors import InputError, suggestion
from labstore.files import replacing
from labstore.home import home

SHORTEST_PASSWORD = 10
LOGIN_REQUIRED = "FRICTIONBENCH_LOGIN_REQUIRED"  # how the server tells its pages


@dataclass(frozen=True)
class Login:
    salt: str
    scrypt: str


_LOGINS = TypeAdapter(dict[str, Login])
_NOBODY = Login("00", "")  # so that an unknown name takes as long to refuse


def _path() -> Path:
    return home() / "logins.json"


def _hash(password: str, salt: str) -> str:
    return hashlib.scrypt(password.encode(), salt=bytes.fromhex(salt), n=2**15, r=8, p=3, maxmem=2**26).hex()


def load_logins() -> dict[str, Login]:
    try:
        return _LOGINS.validate_json(_path().read_bytes())
    except FileNotFoundError:
        return {}
    except ValueError as error:
        raise InputError(f"{_path()}: the file is damaged. Delete it and add the logins again.") from error


def _save(logins: dict[str, Login]) -> None:
    home().mkdir(parents=True, exist_ok=True)
    with replacing(_path()) as scratch:
        scratch.touch(mode=0o600)
        scratch.write_bytes(_LOGINS.dump_json(logins, indent=2))


def add_login(name: str, password: str) -> None:
    if not name.strip() or len(password) < SHORTEST_PASSWORD:
        raise InputError(f"A login needs a name, and a password of at least {SHORTEST_PASSWORD} characters.")
    salt = secrets.token_hex(16)
    _save(load_logins() | {name.strip(): Login(salt, _hash(password, salt))})


def remove_login(name: str) -> None:
    logins = load_logins()
    if logins.pop(name, None) is None:
        raise InputError(f'There is no login "{name}". {suggestion(name, logins)}')
    _save(logins)


def is_right_password(name: str, password: str) -> bool:
    login = load_logins().get(name, _NOBODY)
    return hmac.compare_digest(_hash(password, login.salt), login.scrypt)
