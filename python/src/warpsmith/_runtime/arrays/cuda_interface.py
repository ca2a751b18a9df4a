"""`__cuda_array_interface__`, up to version 3, in and out."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..checks import check_integer
from ..errors import ArgumentError, ArgumentTypeError
from ..native.cuda import LEGACY_STREAM, CudaBackend
from .elements import check_shape
from .views import CudaView, View


def consume(name: str, owner: object, interface: Any, backend: CudaBackend) -> CudaView:
    """View a producer's array, after its work.

    Every call waits for the device before it returns, which is one of the two ways that the
    specification gives of ordering the producer's later work after ours.
    """
    try:
        shape = tuple(map(operator.index, interface["shape"]))
        dtype = np.dtype(interface["typestr"])
        address, read_only = interface["data"]
        stride = operator.index((interface.get("strides") or (dtype.itemsize,))[0])
        # Earlier versions say nothing of streams, and their producers use the default one.
        stream = interface.get("stream", None if interface["version"] >= 3 else LEGACY_STREAM)
    except (KeyError, TypeError, ValueError) as error:
        raise ArgumentError(f"{name} has a malformed __cuda_array_interface__: {error!r}") from None
    check_shape(name, shape)
    length = check_integer(f"The length of {name}", shape[0], 0, 2**63)
    address = check_integer(f"The address of {name}", address or 0, int(length > 0), 2**64 - 1)
    if dtype.kind not in "biuf":
        raise ArgumentTypeError(f"{name} must hold integers or floats, but holds {dtype}.")
    if stream is not None:
        backend.wait_for_stream(check_integer(f"The stream of {name}", stream, 1, 2**64 - 1))
    mask = interface.get("mask")
    if mask is not None:
        mask = consume(f"{name}'s mask", mask, mask.__cuda_array_interface__, backend)
        if mask.length not in (1, length):
            raise ArgumentError(f"{name} has {length} items, but its mask has {mask.length}.")
    return CudaView(address, length, dtype, stride, not read_only, owner, mask)


def export(view: View, stream: int) -> Mapping[str, Any]:
    return {
        "version": 3,
        "shape": (view.length,),
        "typestr": view.dtype.str,
        "strides": None,
        "data": (view.address if view.length else 0, False),
        "stream": stream,
    }
