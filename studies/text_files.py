"""Reading a user's file: the size limit, and bytes into text whatever program saved them."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from meshes.errors import InputError

MEGABYTE = 1_000_000

# UTF-32's little-endian mark starts with UTF-16's, so it is looked for first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 20_000
_SIGNS = "[°µ‰×·±–—€§„“”‘’…\xa0]|[²³](?![a-z])"
_RUSSIAN = "(?<![^\\W\\d_])(?:[А-ЯЁІЇЄ]?[а-яёіїє]+|[А-Я]+|[кМГ][А-Я]а?)(?![^\\W\\d_])|[№«»]"
# What text in each code page looks like beyond ASCII; the first wins a tie. Latin letters with marks come
# singly or in pairs, and Cyrillic ones as whole words.
_ALPHABETS = {
    encoding: f"(?<![^\\W\\x00-\\x7f])[{letters}]{{1,{run}}}(?![^\\W\\x00-\\x7f])"
    for encoding, letters, run in (
        ("cp1252", "äöüÄÖÜßéèêàâçñáíóúãõåæøôîÉØÇÅÁºª", 2),
        ("cp850", "äöüÄÖÜßéèêàâçñáíóúãõåæøÉØ", 2),
        ("mac-roman", "äöüÄÖÜßéèêàâçñáíóúãõåæøÉØ", 2),
        ("cp1254", "çğıöşüâÇĞİÖŞÜ", 5),
        ("cp1250", "ąćęłńóśźżáčďéěíňřšťúůýžőűöüăşţŁŚŻČŘŠŽÚ", 4),
    )
} | {"cp1251": _RUSSIAN, "cp866": _RUSSIAN, "koi8-r": _RUSSIAN}
# The two-byte codes of punctuation and of the characters in everyday use.
_EVERYDAY = {
    "gb18030": rb"[\xa1-\xa3\xa6\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x87-\x98].|[\xa6-\xdf]",
    "big5": rb"[\xa1-\xc6].",
    "cp949": rb"[\xa1-\xa7\xb0-\xc8][\xa1-\xfe]",
}
# East Asian code pages read each other's bytes as everyday characters, but not as these of a lab.
_LAB_CHARACTERS = re.compile("[时時间間力载載荷位移变變変形应應応试試验驗験伸시간하중변위응력형]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


@dataclass(frozen=True)
class DecodedText:
    """A file's text, with "\\n" line ends and no byte-order mark.

    `guessed` is set when the file does not mark its encoding and is not UTF-8, so that a code page had to
    be chosen: digits are safe then, letters outside ASCII may not be.
    """

    content: str
    encoding: str
    guessed: bool = False


def read_text(path: Path, max_bytes: int, encoding: str | None = None) -> DecodedText:
    """The text of a file of at most `max_bytes`."""
    return decode(read_bytes(path, max_bytes), str(path), encoding)


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """The bytes of a file; a larger one is refused before it is read."""
    too_large = InputError(
        f"{path} is larger than the limit of {max_bytes / MEGABYTE:g} MB; "
        "check that it is the right file, or save only the part that is needed"
    )
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder; name a file")
        if path.stat().st_size > max_bytes:
            raise too_large
        data = bytearray()
        with path.open("rb") as file:  # a pipe has no size to ask for
            while len(data) <= max_bytes and (chunk := file.read(MEGABYTE)):
                data += chunk
    except FileNotFoundError:
        raise InputError(f"{path} does not exist; check the name and the folder") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    if len(data) > max_bytes:
        raise too_large
    return bytes(data)


def decode(data: bytes, source: str, encoding: str | None = None) -> DecodedText:
    """Decode by the given encoding, the byte-order mark, UTF-16's zero bytes, UTF-8, or a code page."""
    encoding = encoding or _marked_encoding(data)
    guessed = encoding is None and not _decodes(data, "utf-8")
    encoding = encoding or (_code_page(data) if guessed else "utf-8")
    try:
        content = data.decode(encoding)
    except LookupError:
        raise InputError(f"{encoding!r} is not a text encoding; try utf-8, utf-16 or cp1252") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{source}, line {line}: not valid {encoding}; save the file as UTF-8") from None
    content = content.lstrip("\ufeff").rstrip("\x00\x1a")  # loggers pad with NUL, DOS ends with Ctrl-Z
    if _CONTROL.search(content, 0, _SAMPLE):
        raise InputError(f"{source} is not a text file; export or save it as text")
    content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return DecodedText(content, encoding, guessed)


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE].rstrip(b"\x00")
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _code_page(data: bytes) -> str:
    """The code page in which the text looks like a language, or else the one a detector finds.

    A statistical detector alone misjudges files whose only special letters are a µ, a ² or a few headings.
    """
    lines = [line for line in data[:_SAMPLE].splitlines() if not line.isascii()]
    sample = b"\n".join(lines)
    possible = [encoding for encoding in (*_ALPHABETS, *_EVERYDAY) if _decodes(data, encoding)]
    best = max(possible, key=lambda encoding: _familiarity(sample, encoding))
    if _familiarity(sample, best) >= 0.7:
        return best
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=possible).best()
    return match.encoding if match and _decodes(data, match.encoding) else best


def _familiarity(sample: bytes, encoding: str) -> float:
    """The share of the characters beyond ASCII that are usual in the code page's languages."""
    text = sample.decode(encoding, "ignore")
    special = [character for character in text if not character.isascii()]
    if not special:
        return 1.0
    if encoding in _ALPHABETS:
        return len("".join(re.findall(f"{_ALPHABETS[encoding]}|{_SIGNS}", text))) / len(special)
    usual = sum(bool(re.fullmatch(_EVERYDAY[encoding], c.encode(encoding), re.S)) for c in special)
    return (0.9 * usual + 0.3 * len(_LAB_CHARACTERS.findall(text))) / len(special)
