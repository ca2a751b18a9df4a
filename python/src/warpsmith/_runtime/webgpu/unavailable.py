from __future__ import annotations

from ..errors import DeviceUnavailableError


def unavailable(reason: str, fix: str) -> DeviceUnavailableError:
    return DeviceUnavailableError(f"The webgpu device is unavailable: {reason}. {fix}")
