"""The store in InfluxDB. Importing it imports influxdb-client, so ``open_store`` does so late."""

from shmflow.store.influx.store import InfluxStore

__all__ = ["InfluxStore"]
