FROM python:3.11-slim AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /src
COPY pyproject.toml requirements.lock README.md ./
COPY app app
RUN python -m venv /opt/coverprobe && /opt/coverprobe/bin/pip install -c requirements.lock .
# Compiles the solver into the image, which spares each new container the wait.
ENV NUMBA_CACHE_DIR=/var/cache/coverprobe NUMBA_CPU_NAME=generic
RUN /opt/coverprobe/bin/python -m coverprobe.solver

FROM python:3.11-slim
RUN useradd --uid 10001 --user-group coverprobe && install -d -m 700 -o 10001 -g 10001 /data
COPY --from=build /opt/coverprobe /opt/coverprobe
COPY --from=build --chown=10001:10001 /var/cache/coverprobe /var/cache/coverprobe
ENV PATH=/opt/coverprobe/bin:$PATH COVERPROBE_DATA_DIR=/data \
    NUMBA_CACHE_DIR=/var/cache/coverprobe NUMBA_CPU_NAME=generic
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/health')"]
ENTRYPOINT ["coverprobe"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
