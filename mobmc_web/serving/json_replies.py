"""Replies as JSON, with NumPy's arrays written straight from memory."""

from typing import Any

from flask.json.provider import DefaultJSONProvider

from mobmc_web.computing.calls import encode


class ArrayJson(DefaultJSONProvider):
    def dumps(self, obj: Any, **options: Any) -> str:
        return encode(obj).decode()
