"""A reply with one row a trade, in the format that the client asks for."""

from typing import Any

from app.http.problems import PROBLEMS
from app.http.replies import JSON, Reply
from app.http.request import PricingRequest
from pricing_core.base.bulk import Bulk, Format

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_MEDIA_TYPES: dict[Format, str] = {
    "json": JSON,
    "csv": "text/csv",
    "xlsx": XLSX,
    "arrow": "application/vnd.apache.arrow.stream",
}
_BINARY = {"schema": {"type": "string", "format": "binary"}}
_CONTENT = {
    _MEDIA_TYPES["csv"]: {"schema": {"type": "string"}},
    XLSX: _BINARY,
    _MEDIA_TYPES["arrow"]: _BINARY,
}
# The responses that a route's decorator declares.
IN_ANY_FORMAT: dict[str, Any] = {"responses": {200: {"content": _CONTENT}, **PROBLEMS}}
AS_A_WORKBOOK: dict[str, Any] = {"responses": {200: {"content": {XLSX: _BINARY}}, **PROBLEMS}}


def accepted_format(request: PricingRequest) -> Format:
    chosen = request.media_type(*_MEDIA_TYPES.values())
    return next(form for form, media_type in _MEDIA_TYPES.items() if media_type == chosen)


def table_reply(result: Bulk, form: Format) -> Reply:
    headers = {"vary": "accept"}
    if form != "json":
        headers["content-disposition"] = f'attachment; filename="book.{form}"'
        headers["x-hazardline-warnings"] = ", ".join(notice.code for notice in result.warnings)
    return Reply(result.written(form), media_type=_MEDIA_TYPES[form], headers=headers)
