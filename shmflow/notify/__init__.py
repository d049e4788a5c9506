"""Telling people: what a notice holds, and the channels that carry it."""

from shmflow.notify.channels import (
    Channel,
    DeliveryError,
    channels_from_environment,
    send_heartbeat,
)
from shmflow.notify.notice import Notice

__all__ = ["Channel", "DeliveryError", "Notice", "channels_from_environment", "send_heartbeat"]
