# Any Debian-based image with Python 3.11 to 3.14 and its venv module will do.
ARG BASE_IMAGE=python:3.11-slim-bookworm

FROM ${BASE_IMAGE} AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
COPY requirements.txt .
RUN python3 -m venv /opt/mobmc && /opt/mobmc/bin/pip install --no-deps -r requirements.txt
COPY . .
RUN /opt/mobmc/bin/pip install --no-deps . && /opt/mobmc/bin/pip check

FROM ${BASE_IMAGE}
# For Chinese, Japanese and Korean names in saved figures, since a visitor cannot install a font here.
ARG FONTS=fonts-wqy-microhei
RUN apt-get update && apt-get install --yes --no-install-recommends ${FONTS} && rm -rf /var/lib/apt/lists/*
RUN useradd --uid 10001 --create-home mobmc && install -d -o mobmc -g mobmc /data
COPY --from=build /opt/mobmc /opt/mobmc
ENV PATH=/opt/mobmc/bin:/usr/local/bin:/usr/bin:/bin MOBMC_HOST=0.0.0.0 MOBMC_PORT=8050 MOBMC_DATA_DIR=/data
# By number, so that an orchestrator can tell that it is not root.
USER 10001
WORKDIR /home/mobmc
VOLUME /data
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=60s CMD ["python", "-c", \
    "import http.client, os, sys; web = http.client.HTTPConnection('127.0.0.1', int(os.environ['MOBMC_PORT'])); web.request('GET', '/healthz?strict'); sys.exit(web.getresponse().status != 200)"]
ENTRYPOINT ["mobmc"]
CMD ["serve"]
