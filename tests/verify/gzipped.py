"""The forms that a gzip file of a text may take (RFC 1952), and some that it may not."""

import gzip
import zlib


def member(text, level=9):
    return gzip.compress(text, level, mtime=0)


def with_full_header(text, checksum_error=0):
    """With an extra field, a name, a comment and the header's own checksum."""
    header = b"\x1f\x8b\x08\x1e\0\0\0\0\0\3" + b"\4\0ab\0\0" + b"name\0" + b"comment\0"
    checksum = (zlib.crc32(header) + checksum_error) % 2**16
    return header + checksum.to_bytes(2, "little") + member(text)[10:]


def ending_in_a_lone_zero(text):
    """Read in pieces of 4 KiB, the last byte of its trailer comes alone and looks like padding."""
    return member(text + b" " * ((1 - len(member(text, 0))) % 4096), 0)


def flipped(data, bit):
    damaged = bytearray(data)
    damaged[bit // 8] ^= 1 << bit % 8
    return bytes(damaged)


WHOLE = {
    "one member": member,
    "stored": lambda text: member(text, 0),
    "full header": with_full_header,
    "two members": lambda text: member(text[:50]) + member(text[50:]),
    "a member for each byte": lambda text: b"".join(member(bytes([byte])) for byte in text),
    "empty last member": lambda text: member(text) + member(b""),
    "a lone zero of its own": ending_in_a_lone_zero,
    "one zero at the end": lambda text: member(text) + bytes(1),
    "padded to a tape's block": lambda text: member(text) + bytes(10_240),
}
DAMAGED = {
    "cut short": lambda text: member(text)[:-1],
    "twice": lambda text: member(text) * 2,
    "a byte at the end": lambda text: member(text) + b"x",
    "a byte after padding": lambda text: member(text) + bytes(10_240) + b"x",
    "reserved flag": lambda text: flipped(member(text), 31),
    "wrong checksum of the header": lambda text: with_full_header(text, 1),
    "padding between members": lambda text: member(text[:50]) + bytes(4) + member(text[50:]),
}
