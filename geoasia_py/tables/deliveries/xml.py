"""An XML file as a tree whose elements know their line. No DTD is loaded and no entity is expanded.

for test in read_xml(path).all("標準貫入試験"):
    depth = test.number("標準貫入試験_開始深度")
"""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from xml.parsers import expat

from geoasia_py.errors import InputError
from geoasia_py.tables.deliveries.cells import as_number
from geoasia_py.tables.encoding import decode, read_bytes

MAX_ELEMENTS = 1_000_000
MAX_DEPTH = 100

_DECLARATION = re.compile(r"\A(\s*)<\?xml[^>]{0,200}>")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# Forms let people type a bare ampersand. Any other entity is thereby left as its name.
_BARE_AMPERSAND = re.compile(
    r"(<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z))"  # in these, an ampersand is only itself
    r"|&(?!(?:amp|lt|gt|quot|apos|#[0-9]{1,7}|#x[0-9a-fA-F]{1,6});)",
    re.DOTALL,
)


@dataclass(slots=True)
class Element:
    """An element with its own text, `content`. Searches by tag reach every level below it."""

    tag: str
    attributes: dict[str, str]
    place: str
    line: int
    content: str = ""
    children: list["Element"] = field(default_factory=list)

    def walk(self) -> Iterator["Element"]:
        """Every element below this one, in the file's order."""
        waiting = self.children[::-1]
        while waiting:
            element = waiting.pop()
            yield element
            waiting += element.children[::-1]

    def all(self, *tags: str) -> list["Element"]:
        """The elements with any of these tags."""
        return [element for element in self.walk() if element.tag in tags]

    def first(self, *tags: str) -> "Element | None":
        """The first element with any of these tags."""
        return next((element for element in self.walk() if element.tag in tags), None)

    def text(self, *tags: str) -> str:
        """The content of `first`; empty if there is none."""
        element = self.first(*tags)
        return element.content if element else ""

    def number(self, *tags: str) -> float | None:
        """The content of `first`, or without tags this element's own, as a number; None if it is blank."""
        element = self.first(*tags) if tags else self
        if element is None:
            return None
        try:
            return as_number(element.content)
        except ValueError as error:
            raise element.error(f"'{element.content[:40]}' in <{element.tag}> {error}.") from None

    def error(self, message: str) -> InputError:
        """An error to raise, which names the file and this element's line."""
        return InputError(f"{self.place}, line {self.line}: {message}")


def read_xml(path: Path | str, encoding: str | None = None) -> Element:
    """The root element. The bytes decide the encoding, as editors leave the declaration unchanged."""
    path = Path(path)
    data = read_bytes(path)
    text = decode(data, path, encoding) if encoding else decode_japanese(data)
    text = _DECLARATION.sub(r"\1", _CONTROL.sub("", text))
    builder = _Builder(str(path))
    try:
        escaped = _BARE_AMPERSAND.sub(lambda found: found[1] or "&amp;", text)
        builder.parser.Parse(escaped.encode(errors="replace"), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{path}, line {error.lineno}: the XML is damaged ({expat.ErrorString(error.code)}). "
            "Correct it, or export the file again."
        ) from None
    return builder.open[0].children[0]


def decode_japanese(data: bytes) -> str:
    """Text in UTF-8, UTF-16, Shift_JIS or EUC-JP. A byte that fits none, as of a private kanji, is U+FFFD."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        names = ["utf-32"]
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        names = ["utf-16"]
    elif b"\x00" in data[:2]:
        names = ["utf-16-le" if data[0] else "utf-16-be"]
    else:
        names = ["utf-8", "euc_jp", "cp932"]
    readings = (data.decode(name, errors="replace") for name in names)
    return min(readings, key=lambda text: text.count("\ufffd")).lstrip("\ufeff")


class _Builder:
    """Expat reads nothing beyond the text given to it, unless a handler for outside entities is set."""

    def __init__(self, place: str) -> None:
        self.place = place
        self.count = 0
        self.open = [Element("", {}, place, 0)]
        self.texts: list[list[str]] = [[]]
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = lambda text: self.texts[-1].append(text)
        self.parser.EntityDeclHandler = self._refuse_declaration
        # Defaults would be copied into every element, so that a small file could fill the memory.
        self.parser.AttlistDeclHandler = self._refuse_declaration

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag, attributes, self.place, self.parser.CurrentLineNumber)
        self.count += 1
        if self.count > MAX_ELEMENTS or len(self.open) > MAX_DEPTH:
            raise element.error(
                f"the XML has more than {MAX_ELEMENTS:,} elements or {MAX_DEPTH} levels. "
                "Give one boring or one test to a file."
            )
        self.open[-1].children.append(element)
        self.open.append(element)
        self.texts.append([])

    def _end(self, _: str) -> None:
        self.open.pop().content = "".join(self.texts.pop()).strip()

    def _refuse_declaration(self, *_: object) -> None:
        raise InputError(
            f"{self.place}, line {self.parser.CurrentLineNumber}: the XML declares entities or attributes of "
            "its own, which are never loaded. Remove the part of <!DOCTYPE> in square brackets."
        )
