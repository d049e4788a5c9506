# Build from the project's root: docker build --file deploy/Dockerfile --tag shmflow .
# The base holds Prefect, so this one image serves as shmflow and as its Prefect server.
FROM prefecthq/prefect:3.9.8-python3.11

COPY pyproject.toml README.md /tmp/source/
COPY shmflow /tmp/source/shmflow
COPY flows /tmp/source/flows
RUN pip install --no-cache-dir /tmp/source prefect==3.9.8 \
    && rm -r /tmp/source \
    && useradd --uid 10001 --create-home --home-dir /var/lib/shmflow shmflow

USER 10001
WORKDIR /var/lib/shmflow
ENV HOME=/var/lib/shmflow \
    DO_NOT_TRACK=1 \
    PREFECT_SERVER_ANALYTICS_ENABLED=false \
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY=false \
    PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS=false
ENTRYPOINT ["tini", "--"]
CMD ["shmflow", "--help"]
