"""Uvicorn's HTTP/1.1, with bounded headers and without the loss of a body that comes with an `Upgrade`."""

import asyncio
from http import HTTPStatus
from typing import Any, cast

import httptools
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from app.http.bodies import BODY_HAS_ARRIVED
from app.http.observer import OBSERVATION
from app.http.problems import MAX_HEADER_BYTES, HttpError, headers_too_large, problem, shutting_down

_HEADER_SECONDS = 25
# A connection closed on unread bytes is reset, and the reply lost with it. So they are read and dropped a while.
_LINGER_SECONDS = 2
_LAST_MOMENT = 0.25


class Protocol(HttpToolsProtocol):
    # Bytes that the parser has kept without handing on a request or a part of a body.
    _held = 0
    _is_in_headers = _is_refused = False
    _without_upgrade = b""
    _header_timer: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.timeout_keep_alive_task = self.loop.call_later(_HEADER_SECONDS, self.timeout_keep_alive_handler)

    def connection_lost(self, exc: Exception | None) -> None:
        self._stop_header_timer()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        if self._is_refused:
            return None
        self._unset_keepalive_if_required()
        self._held += len(data)
        try:
            while data:  # Once more for each request in it that asks for an upgrade.
                data = self._parse(data)
        except httptools.HttpParserError:
            return self._refuse(HttpError(400, "invalid_request", "This is no valid HTTP/1.1 request."))
        if self._held > MAX_HEADER_BYTES:
            self._refuse(headers_too_large())
        elif self._is_in_headers and self._header_timer is None:
            self._header_timer = self.loop.call_later(_HEADER_SECONDS, self._headers_stalled)
        elif not self._is_in_headers and (self.cycle is None or self.cycle.response_complete):
            # These bytes began no request: a blank line, or the rest of a body that was refused.
            self.timeout_keep_alive_task = self.loop.call_later(_HEADER_SECONDS, self.timeout_keep_alive_handler)

    def shutdown(self) -> None:
        super().shutdown()
        if seconds := self.config.timeout_graceful_shutdown:
            # At that time uvicorn ends without waiting, which leaves no time for a reply to pass middleware.
            self.loop.call_later(seconds - _LAST_MOMENT, self._give_up)

    def _give_up(self) -> None:
        if self.cycle and not self.cycle.response_started and not self.transport.is_closing():
            self._refuse(shutting_down())
            self.transport.close()

    def _parse(self, data: bytes) -> bytes:
        """Parses data and returns what to parse again: the parser takes all after an `Upgrade` for another protocol.

        Java's client offers `h2c` on every request. A server may ignore that (RFC 9110, 7.8), and this one does.
        """
        try:
            self.parser.feed_data(data)
        except httptools.HttpParserUpgrade as upgrade:
            if not self._without_upgrade:
                raise httptools.HttpParserError from None
            again, self._without_upgrade = self._without_upgrade + data[upgrade.args[0] :], b""
            self.parser = httptools.HttpRequestParser(self)
            return bytes(again)
        return b""

    def on_message_begin(self) -> None:
        self._is_in_headers = True
        super().on_message_begin()

    def on_headers_complete(self) -> None:
        self._held, self._is_in_headers = 0, False
        self._stop_header_timer()
        if not self.parser.should_upgrade():
            super().on_headers_complete()
        elif self.parser.get_method() != b"CONNECT":
            version = self.parser.get_http_version().encode()
            lines = [b"%s: %s" % header for header in self.headers if header[0] != b"upgrade"]
            self._without_upgrade = b"\r\n".join(
                [b"%s %s HTTP/%s" % (self.parser.get_method(), self.url, version), *lines, b"\r\n"]
            )

    def on_body(self, body: bytes) -> None:
        self._held = 0
        super().on_body(body)

    def on_message_complete(self) -> None:
        self._held = 0
        if not self.parser.should_upgrade():
            self.scope[BODY_HAS_ARRIVED] = True  # type: ignore[literal-required]
            super().on_message_complete()

    def _stop_header_timer(self) -> None:
        if self._header_timer:
            self._header_timer.cancel()
            self._header_timer = None

    def _headers_stalled(self) -> None:
        self._header_timer = None
        if self.cycle is None or self.cycle.response_complete:
            self._refuse(HttpError(408, "request_timeout", "The headers stalled. Send the request again."))

    def _refuse(self, error: HttpError) -> None:
        self._is_refused = True
        self._stop_header_timer()
        if self.cycle and not self.cycle.response_complete:
            # The request in hand must not answer too.
            self.cycle.disconnected = True
            self.cycle.message_event.set()
            if self.cycle.response_started:
                return self.transport.close()
            if seen := cast(dict[str, Any], self.cycle.scope).get(OBSERVATION):
                seen.status = error.status
        reply = problem(error)
        status_line = b"HTTP/1.1 %d %s" % (error.status, HTTPStatus(error.status).phrase.encode())
        headers = [b"%s: %s" % header for header in (*reply.raw_headers, (b"connection", b"close"))]
        self.transport.write(b"\r\n".join([status_line, *headers, b"", reply.body]))
        if self.transport.can_write_eof():
            self.transport.write_eof()
        self.flow.resume_reading()
        self.loop.call_later(_LINGER_SECONDS, self.transport.close)
