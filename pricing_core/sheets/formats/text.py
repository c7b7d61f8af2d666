"""The text in a file's bytes."""

import codecs
import re

from pricing_core.base.errors import InvalidInputError
from pricing_core.base.notices import Notice

_CODE_PAGES = ["cp1251", "cp1250", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949"]
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_ASCII = re.compile(rb"[\x80-\xff]")


def decoded(data: bytes, encoding: str | None) -> tuple[str, list[Notice]]:
    known = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    if known is None and (zeros := data[:2_000]).count(0) > len(zeros) / 4:
        known = "utf-16-le" if zeros[1::2].count(0) > zeros[::2].count(0) else "utf-16-be"
    try:
        # Some of Python's codecs are no text encodings, or take quadratic time.
        if known and not re.match(r"utf|cp|iso|mac|ascii|gb|big5|euc|shift|koi", codecs.lookup(known).name):
            raise LookupError
        text = data.decode(known or "utf-8")
        text.encode()
        return text, []
    except (LookupError, ValueError) as error:
        if not isinstance(error, UnicodeError):
            raise InvalidInputError("Unknown encoding. Use one such as `cp1252`.", "encoding", rooted=True) from None
        if known:
            raise InvalidInputError(f"The file is not whole, valid {known}. Save it again as UTF-8.") from None
    # Only the lines with other letters than ASCII tell code pages apart.
    first = _NOT_ASCII.search(data)
    near = data[max(first.start() - 100, 0) :][: 2**20] if first else b""
    lines = [line for line in near.splitlines() if not line.isascii()][:200]
    sample = b"\n".join(lines)[:20_000]
    as_unicode = sample.decode(errors="replace")
    if sum(not c.isascii() for c in as_unicode) > 4 * as_unicode.count("\ufffd") > 0:
        raise InvalidInputError("The file is UTF-8 with some damaged bytes. Save it again, or give its `encoding`.")
    page = "cp1252"
    # Western names have an accent here and there; other scripts have whole words of such bytes.
    if re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", sample):
        from charset_normalizer import from_bytes  # noqa: PLC0415

        best = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=1.0).best()
        page = best.encoding if best else page
    message = f"A file is not Unicode, and was read as {page}. If names look wrong, give its `encoding`."
    return data.decode(page, errors="replace"), [Notice(code="encoding_assumed", message=message)]
