from dataclasses import fields
from pathlib import Path

import pytest

from mobmc_web.serving import Settings, load_settings
from mobmc_web.serving.settings import variable_of
from mobmc_web.work import extensions
from mobmc_web.work.faults import UsageError


def test_the_defaults_are_private():
    settings = load_settings({"MOBMC_HOST": "", "MOBMC_DEBUG": " "})
    assert (settings.host, settings.port, settings.debug) == ("127.0.0.1", 8050, False)
    assert settings.data_dir.parent == Path.home()


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("path_prefix", "mobmc", "/mobmc/"),
        ("path_prefix", "//lab/mobmc", "/lab/mobmc/"),
        ("path_prefix", "/", "/"),
        ("debug", "True", True),
        ("debug", "0", False),
        ("data_dir", "~/jobs", Path.home() / "jobs"),
        ("result_days", "0.5", 0.5),
        ("job_workers", "0", 0),
        *(
            ("redis_url", url, url)
            for url in ("rediss://localhost/2?ssl_cert_reqs=none", "unix:///tmp/redis?db=1&socket_timeout=3")
        ),
    ],
)
def test_a_variable_is_read(name, text, value):
    assert getattr(load_settings({variable_of(name): text}), name) == value


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("port", "70000"),
        ("port", "80.5"),
        ("debug", "maybe"),
        ("path_prefix", "/a/../b"),
        ("path_prefix", '/"><script>'),
        ("path_prefix", "http://localhost/mobmc"),
        ("job_minutes", "nan"),
        ("web_workers", "0"),
        ("redis_url", "localhost:6379"),
        ("redis_url", "redis://localhost:port"),
        ("redis_url", "redis://localhost/abc"),
        ("redis_url", "unix://"),
        *(
            ("redis_url", f"redis://localhost?{option}")
            for option in ("foo=bar", "db=abc", "socket_timeout=soon", "protocol=9", "encoding=none")
        ),
        ("redis_url", "redis://localhost?ssl_cert_reqs=none"),
        ("redis_url", "rediss://localhost?ssl_cert_reqs=maybe"),
        ("redis_url", "redis://localhost?decode_responses=1"),
    ],
)
def test_a_bad_value_is_refused_by_name(name, text):
    with pytest.raises(UsageError, match=f"^{variable_of(name)} must"):
        load_settings({variable_of(name): text})


def test_the_redis_password_is_never_shown():
    assert "hunter2" not in repr(load_settings({"MOBMC_REDIS_URL": "redis://:hunter2@localhost"}))
    for url in ("http://:hunter2@localhost", "redis://:hunter2@localhost?pasword=hunter2"):
        with pytest.raises(UsageError, match="MOBMC_REDIS_URL") as raised:
            load_settings({"MOBMC_REDIS_URL": url})
        assert "hunter2" not in str(raised.value)
    assert "“pasword”" in str(raised.value)


def test_the_manual_lists_every_setting():
    manual = (Path(__file__).parents[3] / "docs" / "deployment.md").read_text(encoding="utf-8")
    listed = {line.split("`")[1] for line in manual.splitlines() if line.startswith("| `MOBMC_")}
    assert listed == {variable_of(setting.name) for setting in fields(Settings)} | {extensions.VARIABLE}
