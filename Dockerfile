FROM python:3.11-slim-bookworm AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /src
COPY requirements/postgres.txt requirements/
RUN python -m venv /opt/duequote \
    && /opt/duequote/bin/pip install --requirement requirements/postgres.txt
COPY . .
RUN /opt/duequote/bin/pip install --no-deps .

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --user-group --create-home duequote \
    && install --directory --owner duequote --group duequote /data /var/cache/duequote
COPY --from=build /opt/duequote /opt/duequote
ENV PATH=/opt/duequote/bin:$PATH \
    NUMBA_CACHE_DIR=/var/cache/duequote \
    DUEQUOTE_DATABASE_URL=sqlite:////data/duequote.db \
    DUEQUOTE_HOST=0.0.0.0 \
    DUEQUOTE_LOG_FORMAT=json
USER 10001:10001
WORKDIR /data
# The machine code is for this kind of processor. On another, the first start compiles it again.
RUN python -c "from app.engine.warmup import warm_up; warm_up()"
COPY docker/healthcheck.py /opt/duequote/
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=10s --start-period=3m \
    CMD ["python", "/opt/duequote/healthcheck.py"]
ENTRYPOINT ["duequote"]
CMD ["serve"]
