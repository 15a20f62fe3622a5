"""A package's bytes: its format, the header, the compressed body, the trailer, the signature."""

import hashlib
import hmac
import lzma
import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, NaiveDatetime, StringConstraints, ValidationError

from pmsapp.core.errors import PmsError
from pmsapp.sync import formats, messages

SUFFIX = ".pms"
LARGEST_PACKAGE = 32 * 2**20
_LARGEST_UNPACKED = 256 * 2**20
_MAGIC = b"pmsapp package "
_OPENING = re.compile(re.escape(_MAGIC) + rb"([1-9][0-9]{0,5})\n([^\n]{1,4096})\n")
_SIGNATURE_SIZE = hashlib.sha256().digest_size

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
    format: int = Field(default=1, exclude=True)
    """It has the file's first line to itself."""

    @property
    def turn(self) -> tuple[bool, int]:
        """Of several files at once, start files go first: the others need their key."""
        return self.key is None, self.number


class State(_Part):
    """What the office owns."""

    ship_id: Count
    tables: dict[str, Columns]
    births: dict[str, str]


class Trailer(BaseModel):
    """It follows the compressed body, where release 62f6e24 does not look, and may gain keys."""

    model_config = ConfigDict(extra="ignore", frozen=True)

    reads: Annotated[int, Field(ge=1, lt=10**6)] = 1
    """The newest format that the sender reads."""
    values: dict[int, str] = {}
    """By format, a digest of the values that the sender holds in the columns which it added."""


class Body(_Part):
    acknowledges: Uuid | None
    highest_received: Count
    whole: bool
    fingerprint: str
    """Of every row that the sender holds and does not hold back, whether in this package or not."""
    rows: dict[str, Columns]
    state: State | None = None
    state_digest: str | None
    """From the office: of her state now. From a ship: of the state that she holds."""
    refers: dict[str, tuple[str, str | None, int]] = {}
    """From a ship: the name, birth and owner of each machine, part and job that her rows name."""
    photos: Columns | None = None
    last_photo: Uuid | None
    """From the office: the last that she has. From a ship: the one that `photos` follow."""
    trailer: Trailer = Field(default=Trailer(), exclude=True)


_Model = TypeVar("_Model", bound=BaseModel)


def seal(header: Header, body: Body, key: str) -> bytes:
    head = header.model_dump_json(exclude_none=True).encode()
    signed = b"%s%d\n%s\n" % (_MAGIC, header.format, head)
    signed += lzma.compress(body.model_dump_json().encode())
    signed += body.trailer.model_dump_json(exclude_defaults=True).encode()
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
            raise PackageError(messages.WRONG_SIGNATURE())
        unpacker = lzma.LZMADecompressor(lzma.FORMAT_XZ, memlimit=_LARGEST_UNPACKED)
        try:
            text = unpacker.decompress(signed[self.body_at :], _LARGEST_UNPACKED)
        except lzma.LZMAError as error:
            raise PackageError(messages.DAMAGED()) from error
        if len(text) >= _LARGEST_UNPACKED:
            raise PackageError(messages.UNPACKS_TOO_LARGE(megabytes=_LARGEST_UNPACKED // 2**20))
        trailer = _parsed(Trailer, unpacker.unused_data or b"{}")
        return _parsed(Body, text).model_copy(update={"trailer": trailer})


def read_sealed(data: bytes) -> Sealed:
    if not is_package(data):
        raise PackageError(messages.NO_PACKAGE())
    if len(data) > LARGEST_PACKAGE:
        raise PackageError(messages.TOO_LARGE(megabytes=LARGEST_PACKAGE // 2**20))
    opening = _OPENING.match(data)
    if opening is None:
        raise PackageError(messages.DAMAGED())
    number, newest = int(opening[1]), formats.newest().number
    if number > newest:
        raise PackageError(messages.NEWER_FORMAT(found=number, newest=newest))
    header = _parsed(Header, opening[2]).model_copy(update={"format": number})
    return Sealed(header, data, opening.end())


def _parsed(model: type[_Model], text: bytes) -> _Model:
    try:
        return model.model_validate_json(text)
    except ValidationError as error:
        raise PackageError(messages.DAMAGED()) from error


def _signature(signed: bytes, key: str) -> bytes:
    return hmac.digest(bytes.fromhex(key), signed, hashlib.sha256)
