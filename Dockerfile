FROM python:3.12-slim AS build
COPY . /source
RUN python -m venv /opt/florilegium \
    && /opt/florilegium/bin/pip install --no-cache-dir --constraint /source/constraints.txt "/source[postgres,redis,otel]"

FROM python:3.12-slim
COPY --from=build /opt/florilegium /opt/florilegium
RUN useradd --system --uid 10001 florilegium && install -d -o florilegium /data
ENV PATH=/opt/florilegium/bin:$PATH FLORILEGIUM_DATA=/data XDG_CACHE_HOME=/tmp/cache
USER florilegium
VOLUME /data
EXPOSE 8000
HEALTHCHECK CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz', timeout=5)"]
ENTRYPOINT ["florilegium"]
CMD ["serve", "--host", "0.0.0.0"]
