"""`protect`, on a small Dash app."""

import base64
import gzip
import hashlib
import io
import json
import random
import re

import pytest
from dash import Dash, Input, Output, dcc, html

from mobmc_web.serving import Settings, protect
from mobmc_web.serving.request_limits import MAX_BODY_BYTES, MAX_DEPTH, MAX_VALUES
from mobmc_web.work.faults import OUR_FAULT

CALLBACK = "/_dash-update-component"


@pytest.fixture
def make_client(tmp_path):
    def make(**settings):
        settings = Settings(**{"data_dir": tmp_path, **settings})
        app = Dash("small", requests_pathname_prefix=settings.path_prefix, routes_pathname_prefix="/")
        app.layout = html.Div([dcc.Input(id="box"), html.Div(id="echo")])

        @app.callback(Output("echo", "children"), Input("box", "value"))
        def echo(value):
            if value == "fail":
                raise KeyError("secret\ndetail")
            return len(str(value))

        protect(app.server, settings, app.csp_hashes)
        return app.server.test_client()

    return make


@pytest.fixture
def client(make_client):
    return make_client()


def callback_body(value, **changes):
    return {
        "output": "echo.children",
        "outputs": {"id": "echo", "property": "children"},
        "inputs": [{"id": "box", "property": "value", "value": value}],
        "changedPropIds": ["box.value"],
        **changes,
    }


def post_text(client, text):
    return client.post(CALLBACK, data=text, content_type="application/json")


def with_raw_value(text):
    return json.dumps(callback_body("RAW")).replace('"RAW"', text)


def test_an_upload_beside_a_schedule_gets_through(client):
    value = [base64.b64encode(bytes(5_000_000)).decode(), "[1,2]" * 600_000]
    response = client.post(CALLBACK, json=callback_body(value))
    assert response.json["response"]["echo"]["children"] == len(str(value))


def test_a_huge_body_is_refused_with_or_without_a_stated_length(client):
    body = json.dumps(callback_body("x" * MAX_BODY_BYTES)).encode()
    chunked = client.post(
        CALLBACK,
        input_stream=io.BytesIO(body),
        content_type="application/json",
        headers={"Transfer-Encoding": "chunked"},
        environ_overrides={"wsgi.input_terminated": True},
    )
    for response in (post_text(client, body), chunked):
        assert response.status_code == 413
        assert "limit of 20 MB" in response.text


@pytest.mark.parametrize(
    ("value", "status", "words"),
    [
        pytest.param("[" * 100_000 + "]" * 100_000, 400, "limit of 32 levels", id="deep lists"),
        pytest.param('{"a":' * 40 + "1" + "}" * 40, 400, "limit of 32 levels", id="deep objects"),
        pytest.param("[" + "0," * MAX_VALUES + "0]", 413, "limit of 500,000 values", id="many numbers"),
        pytest.param('""' * 3 * MAX_VALUES, 413, "limit of 500,000 values", id="many strings"),
        ("NaN", 400, "finite numbers"),
        ("-Infinity", 400, "finite numbers"),
        ("1e999", 400, "finite numbers"),
        pytest.param("9" * 5000, 400, "finite numbers", id="long integer"),
        ('"\\ud800"', 400, "not JSON"),
        ("{", 400, "not JSON"),
    ],
)
def test_an_unreasonable_value_is_refused_by_name(client, value, status, words):
    response = post_text(client, with_raw_value(value))
    assert (response.status_code, response.mimetype) == (status, "text/plain")
    assert words in response.text


def test_nesting_is_measured_exactly_whatever_the_strings_hold(client):
    generator = random.Random(0)
    for _ in range(100):
        value, depth = 0, generator.randint(MAX_DEPTH - 6, MAX_DEPTH)
        for _ in range(depth):
            text = "".join(generator.choices('[]{}"\\,é', k=generator.randint(0, 6)))
            value = generator.choice([[text, value], {text: value}])
        # The request itself puts three levels around the value.
        expected = 200 if depth + 3 <= MAX_DEPTH else 400
        assert client.post(CALLBACK, json=callback_body(value)).status_code == expected


@pytest.mark.parametrize(
    "body",
    [
        [],
        "text",
        {},
        callback_body(1, output=["echo.children"]),
        callback_body(1, output="unknown.children"),
        callback_body(1, inputs=[]),
        callback_body(1, inputs=None),
        callback_body(1, inputs=[{"id": "box"}]),
        callback_body(1, inputs=[{"id": "box", "property": "value"}] * 2),
        callback_body(1, state=[[{"id": "box", "property": "value"}] * 3000]),
        callback_body(1, outputs={"id": "other", "property": "children"}),
        callback_body(1, outputs=7),
        callback_body(1, changedPropIds=[{}]),
        callback_body(1, streamCancel=1),
    ],
)
def test_a_malformed_callback_is_the_senders_fault(client, body):
    response = client.post(CALLBACK, json=body)
    assert response.status_code in (400, 403)
    assert "Traceback" not in response.text


def test_a_compressed_or_mislabelled_body_is_refused(client):
    body = json.dumps(callback_body(1)).encode()
    headers = {"Content-Encoding": "gzip", "Content-Type": "application/json"}
    assert client.post(CALLBACK, data=gzip.compress(body), headers=headers).status_code == 415
    assert client.post(CALLBACK, data=body, content_type="text/plain").status_code == 415


def test_a_long_address_is_refused(client):
    response = client.get("/?name=" + "x" * 8000)
    assert (response.status_code, "limit of 8000" in response.text) == (414, True)


def test_a_bug_reaches_the_log_with_its_traceback_and_not_the_visitor(client, caplog):
    """A 400 here means that Dash renamed its private `_invoke_callback`, which `protection.py` looks for."""
    response = client.post(CALLBACK, json=callback_body("fail"))
    assert response.status_code == 500
    assert OUR_FAULT in response.text and "secret" not in response.text
    first, rest = caplog.text.split("\n", 1)
    assert "secret" in first
    assert rest.startswith("Traceback") and "test_protection.py" in rest


@pytest.mark.parametrize(
    "path", ["/assets/none.css", "/_dash-component-suites/none/x.js", "/_dash-component-suites/dash/<b>.js"]
)
def test_a_missing_file_is_a_plain_404(client, path):
    response = client.get(path)
    assert (response.status_code, response.mimetype) == (404, "text/plain")


def test_every_response_has_the_security_headers(client):
    for response in (client.get("/"), client.get("/assets/none.css"), post_text(client, "{")):
        assert response.headers["X-Content-Type-Options"] == "nosniff"
        assert response.headers["X-Frame-Options"] == "SAMEORIGIN"
        assert "default-src 'self'" in response.headers["Content-Security-Policy"]


def test_the_policy_allows_the_pages_own_inline_scripts_and_no_others(client):
    response = client.get("/")
    page = re.sub("<!--.*?-->", "", response.text, flags=re.S)
    scripts = re.findall(r'<script(?: id="_dash-renderer"[^>]*)?>(.+?)</script>', page, re.S)
    hashes = {base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts}
    allowed = re.search("script-src ([^;]*)", response.headers["Content-Security-Policy"])[1].split()
    assert hashes
    assert set(allowed) == {"'self'", *(f"'sha256-{digest}'" for digest in hashes)}


def test_a_prefix_works_whether_or_not_the_proxy_strips_it(make_client):
    client = make_client(path_prefix="/lab/mobmc/")
    for prefix in ("", "/lab/mobmc"):
        assert 'src="/lab/mobmc/_dash-component-suites/' in client.get(f"{prefix}/").text
        assert client.post(prefix + CALLBACK, json=callback_body("abc")).status_code == 200
        assert client.post(prefix + CALLBACK, json=[]).status_code == 400
    assert client.get("/lab/mobmc?beta=2").location == "/lab/mobmc/?beta=2"
