"""Replies as JSON, with NumPy's arrays written straight from memory."""

from typing import Any

import orjson
from flask.json.provider import DefaultJSONProvider


class ArrayJson(DefaultJSONProvider):
    """NaN and the infinities become null, which Plotly draws as a gap."""

    def dumps(self, obj: Any, **options: Any) -> str:
        # orjson leaves an array that is not contiguous to `default`.
        return orjson.dumps(
            obj, default=lambda array: array.tolist(), option=orjson.OPT_SERIALIZE_NUMPY
        ).decode()
