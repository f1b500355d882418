"""Run with `python app.py` or `gunicorn app:server`."""

from mobmc_web.serving.commands import serve_main

if __name__ == "__main__":
    raise SystemExit(serve_main())

from mobmc_web.serving.application import create_app

app = create_app()
server = app.server
