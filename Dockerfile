# Any Debian-like image with Python 3.11 or newer and its venv module will do.
ARG BASE_IMAGE=python:3.11-slim-bookworm

FROM ${BASE_IMAGE} AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY pricing_core pricing_core
COPY app app
# Kernels for a generic processor serve on whichever machine runs the image.
ENV NUMBA_CPU_NAME=generic
# Bytecode and kernels are compiled here, since a read-only container cannot cache them.
# Test suites and pip stay behind.
RUN python3 -m venv /opt/hazardline \
 && /opt/hazardline/bin/pip install --quiet --no-cache-dir --constraint constraints.txt . \
 && /opt/hazardline/bin/pip uninstall --quiet --yes pip setuptools \
 && find /opt/hazardline -type d -name tests -prune -exec rm -rf {} + \
 && /opt/hazardline/bin/hazardline compile

FROM ${BASE_IMAGE}
COPY --from=build /opt/hazardline /opt/hazardline
ENV PATH=/opt/hazardline/bin:$PATH HAZARDLINE_HOST=0.0.0.0 HAZARDLINE_PORT=8000 OPENBLAS_NUM_THREADS=1 NUMBA_CPU_NAME=generic
USER 10001:10001
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s \
  CMD ["python3", "-c", "import http.client as h, os; c = h.HTTPConnection('127.0.0.1', int(os.environ['HAZARDLINE_PORT']), 4); c.request('GET', '/health'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["hazardline"]
CMD ["serve"]
