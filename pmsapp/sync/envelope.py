"""A package's bytes: a line with the format, a line of JSON, the compressed body, the signature."""

import hashlib
import hmac
import lzma
import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, NaiveDatetime, StringConstraints, ValidationError

from pmsapp.core.errors import PmsError

FORMAT = 1
SUFFIX = ".pms"
LARGEST_PACKAGE = 32 * 2**20
_LARGEST_UNPACKED = 256 * 2**20
_MAGIC = b"pmsapp package "
_OPENING = re.compile(re.escape(_MAGIC) + rb"([0-9]{1,6})\n([^\n]{1,4096})\n")
_SIGNATURE_SIZE = hashlib.sha256().digest_size
_DAMAGED = (
    "It is damaged or has been altered. Ask for a new package; it will hold all that this did."
)

Uuid = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$")]
Count = Annotated[int, Field(ge=0, lt=2**31 - 1)]
Columns = dict[str, list[Any]]
"""Rows by column, since like values side by side compress well."""


class PackageError(PmsError):
    """Nothing of the package is stored."""


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Header(_Part):
    link: Uuid
    ship: str
    to: Literal["office", "ship"]
    number: Count
    uuid: Uuid
    made_at: NaiveDatetime
    key: Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")] | None = None
    """In a start file alone."""

    @property
    def turn(self) -> tuple[bool, int]:
        """Of several files at once, start files go first: the others need their key."""
        return self.key is None, self.number


class State(_Part):
    """What the office owns."""

    ship_id: Count
    tables: dict[str, Columns]
    births: dict[str, str]


class Body(_Part):
    acknowledges: Uuid | None
    highest_received: Count
    whole: bool
    fingerprint: str
    """Of every row that the sender holds, whether in this package or not."""
    rows: dict[str, Columns]
    state: State | None = None
    state_digest: str | None
    """From the office: of her state now. From a ship: of the state that she holds."""
    refers: dict[str, tuple[str, str | None, int]] = {}
    """From a ship: the name, birth and owner of each engine, part and job that her rows name."""
    photos: Columns | None = None
    last_photo: Uuid | None
    """From the office: the last that she has. From a ship: the one that `photos` follow."""


_Model = TypeVar("_Model", bound=_Part)


def seal(header: Header, body: Body, key: str) -> bytes:
    opening = b"%s%d\n%s\n" % (_MAGIC, FORMAT, header.model_dump_json(exclude_none=True).encode())
    signed = opening + lzma.compress(body.model_dump_json().encode())
    return signed + _signature(signed, key)


def is_package(start: bytes) -> bool:
    return start.startswith(_MAGIC)


@dataclass(frozen=True)
class Sealed:
    """The header serves to find the key. Nothing in it is true until `open` has passed."""

    header: Header
    data: bytes
    body_at: int

    def open(self, key: str) -> Body:
        signed, signature = self.data[:-_SIGNATURE_SIZE], self.data[-_SIGNATURE_SIZE:]
        if not hmac.compare_digest(signature, _signature(signed, key)):
            raise PackageError(
                "Its signature is wrong: it is damaged or altered. Ask for a new package; it will "
                "hold all that this did. If the ship's key was replaced, she must unpack the new "
                "start file first."
            )
        unpacker = lzma.LZMADecompressor(lzma.FORMAT_XZ, memlimit=_LARGEST_UNPACKED)
        try:
            text = unpacker.decompress(signed[self.body_at :], _LARGEST_UNPACKED)
        except lzma.LZMAError as error:
            raise PackageError(_DAMAGED) from error
        if len(text) >= _LARGEST_UNPACKED:
            raise PackageError(f"It unpacks to over {_LARGEST_UNPACKED // 2**20} MB, the limit.")
        return _parsed(Body, text)


def read_sealed(data: bytes) -> Sealed:
    if not is_package(data):
        raise PackageError("It is not a pmsapp package. If it came zipped, unzip it first.")
    if len(data) > LARGEST_PACKAGE:
        raise PackageError(f"It is over {LARGEST_PACKAGE // 2**20} MB, the limit.")
    opening = _OPENING.match(data)
    if opening is None:
        raise PackageError(_DAMAGED)
    if int(opening[1]) != FORMAT:
        raise PackageError(
            f"It has format {int(opening[1])}, and this program reads format {FORMAT}. Install the "
            "newer pmsapp here."
        )
    return Sealed(_parsed(Header, opening[2]), data, opening.end())


def _parsed(model: type[_Model], text: bytes) -> _Model:
    try:
        return model.model_validate_json(text)
    except ValidationError as error:
        raise PackageError(_DAMAGED) from error


def _signature(signed: bytes, key: str) -> bytes:
    return hmac.digest(bytes.fromhex(key), signed, hashlib.sha256)
