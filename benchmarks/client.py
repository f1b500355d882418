"""Talks to a running app as the page's script does."""

import gzip
import http.client
import json
from typing import Any
from urllib.parse import urlsplit


class Client:
    """One visitor. `address` is the app's root, ending in a slash."""

    def __init__(self, address: str) -> None:
        self._address = urlsplit(address)

    def ask(self, lane: str, **request: Any) -> dict[str, Any]:
        """The lane's reply, as in `ask("headline", page="drug", edits={"beta": "2"})`."""
        headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
        connection = http.client.HTTPConnection(self._address.netloc, timeout=120)
        try:
            connection.request(
                "POST", f"{self._address.path}api/{lane}", json.dumps({"request": request}), headers
            )
            response = connection.getresponse()
            body = response.read()
        finally:
            connection.close()
        if response.getheader("Content-Encoding") == "gzip":
            body = gzip.decompress(body)
        if response.status != 200:
            raise OSError(f"{response.status}: {body[:200].decode(errors='replace')}")
        return json.loads(body)
