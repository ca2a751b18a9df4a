"""A table spread over the workers of a Dask cluster. It needs `warpsmith[dask]`."""

try:
    import distributed as _distributed  # noqa: F401
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        'warpsmith.dask needs Dask. Install Warpsmith with its extra: "warpsmith[dask]".'
    ) from error

from ._map import ShardedMap
from ._tasks import ShardLostError

__all__ = ["ShardLostError", "ShardedMap"]
