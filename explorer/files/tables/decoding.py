"""From a text file's bytes to UTF-8 with plain line ends."""

import codecs
import re

from explorer.files.tables.wording import count

_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5"]
_BINARY = "The file is binary, not a table. Tables are CSV, TSV, text, workbooks or npy."


def decode(data: bytes, encoding: str) -> tuple[bytes, str, list[str]]:
    """The text, the name of its encoding, and a note if that was a guess."""
    notes = []
    chosen = _marked(data) if encoding == "auto" else encoding
    try:
        text = data.decode(chosen or "utf-8")
    except UnicodeError as error:
        if chosen:
            where = f" at byte {error.start:,}" if isinstance(error, UnicodeDecodeError) else ""
            raise ValueError(
                f"The file is truncated or is not {chosen} text: it breaks off{where}."
            ) from None
        _refuse_binary(data[:4096].decode("latin-1"))
        text = data.decode("utf-8", "replace")
        broken = text.count("\ufffd")
        if len(text) - len(text.encode("ascii", "ignore")) >= 3 * broken:
            notes.append(f"Replaced {count(broken, 'damaged character')} in the UTF-8 text.")
        else:
            chosen = _code_page(data)
            text = data.decode(chosen, "replace")
            notes.append(
                f"The text is not UTF-8 and was read as {chosen}. If it looks wrong, set the encoding."
            )
    text = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")
    _refuse_binary(text[:4096])
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(f"The file is binary or damaged: line {line} holds a zero byte.")
    if not text or text.isspace():
        raise ValueError("The file is empty.")
    plain = text.encode(errors="replace")
    if b"\r" in plain:
        plain = plain.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return plain, chosen or "UTF-8", notes


def _marked(data: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    # In UTF-16 every other byte of a digit is zero.
    even, odd = data[0:4096:2], data[1:4096:2]
    for name, high, low in (("UTF-16LE", odd, even), ("UTF-16BE", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 20:
            return name
    return None


def _refuse_binary(start: str) -> None:
    if len(re.findall(r"[\x00-\x08\x0e-\x19\x1c-\x1f]", start)) > len(start) / 100:
        raise ValueError(_BINARY)


def _code_page(data: bytes) -> str:
    words = re.findall(rb"[A-Za-z ]{0,20}[\x80-\xff][@-\xff ]*", data[:200_000])
    sample = b" ".join(words[:500])
    # A few accents among Latin letters give a detector too little to go on, and are mostly Western.
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f].){3}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
