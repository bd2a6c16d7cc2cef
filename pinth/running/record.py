"""The content of a checkpoint file. docs/long-runs.md describes the format."""

from __future__ import annotations

import json
import re
import zlib
from collections.abc import Mapping
from typing import Any, NamedTuple

from pinth.errors import CheckpointError
from pinth.numbers.fixed import Fixed
from pinth.running.ledger import Ledger

VERSION = 2
MAGIC = b"pinth checkpoint "


class Record(NamedTuple):
    request: Mapping[str, str | int]  # constant, base, start and count
    method: str
    guard: int  # which attempt of the certifier this is
    parameters: Mapping[str, int]
    ledger: Ledger


def _checksum(content: bytes) -> bytes:
    return b"crc32 %08x\n" % zlib.crc32(content)


def encode(record: Record) -> bytes:
    body = record._asdict()
    (value, error), done = body.pop("ledger")
    body |= {"value": f"{value:x}", "error": f"{error:x}", "done": done}
    content = b"%s%d\n%s\n" % (MAGIC, VERSION, json.dumps(body).encode())
    return content + _checksum(content)


def decode(data: bytes, name: str) -> Record:
    if not data.startswith(MAGIC):
        cut = data and MAGIC.startswith(data)
        cause = "is damaged: it is cut short" if cut else "is not a pinth checkpoint"
        raise CheckpointError(f"{name} {cause}{'' if data else ' (it is empty)'}")
    data = data.replace(b"\r\n", b"\n")  # it may have travelled as text
    version = re.match(rb"\d{1,9}(?=\n)", data[len(MAGIC) :])
    if version and int(version[0]) > VERSION:
        raise CheckpointError(
            f"{name} is from a newer version of pinth: its format is {int(version[0])}, and this "
            f"one reads up to {VERSION}"
        )
    content, _, last = data.rstrip(b"\n").rpartition(b"\n")
    if not version or last + b"\n" != _checksum(content + b"\n"):
        raise CheckpointError(f"{name} is damaged: its checksum does not match")
    try:
        return _record(json.loads(content.partition(b"\n")[2]))
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as cause:
        raise CheckpointError(f"{name} is damaged: its fields are not valid ({cause!r})") from None


def _natural(value: object) -> int:
    if type(value) is not int or value < 0:
        raise ValueError("not a natural number")
    return value


def _record(body: Any) -> Record:
    done = tuple(tuple((_natural(lo), _natural(hi)) for lo, hi in spans) for spans in body["done"])
    for spans in done:
        edges = [edge for span in spans for edge in span]
        if edges != sorted(set(edges)):
            raise ValueError("ranges out of order")
    total = Fixed(_natural(int(body["value"], 16)), _natural(int(body["error"], 16)))
    parameters = {name: _natural(value) for name, value in body["parameters"].items()}
    return Record(
        dict(body["request"]), str(body["method"]), _natural(body["guard"]), parameters,
        Ledger(total, done),
    )  # fmt: skip
