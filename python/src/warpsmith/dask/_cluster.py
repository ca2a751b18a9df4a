"""Runs tasks on the shards' workers, and notices when one has gone."""

from __future__ import annotations

import asyncio
import concurrent.futures
import uuid
from collections.abc import Callable, Sequence
from typing import Any

import dask.array as da
from distributed import Client, Future, Variable, wait

from .._runtime.arrays.elements import DTYPES
from . import _tasks as tasks
from ._tasks import Column, Shard, ShardLostError

_POLL_SECONDS = 0.25


async def _gather(client: Client, futures: Sequence[Future[Any]]) -> list[Any]:
    await wait(list(futures))
    return list(await client.gather(list(futures), asynchronous=True))


class Cluster:
    def __init__(self, client: Client, workers: Sequence[str]) -> None:
        self.client = client
        self.id = uuid.uuid4().hex
        self.shards = [Shard(self.id, number, worker) for number, worker in enumerate(workers)]

    def anywhere(self, task: Callable[..., object], *arguments: object) -> Future[Any]:
        return self.client.submit(task, *arguments, pure=False)

    def on(self, shard: Shard, task: Callable[..., object], *arguments: object) -> Future[Any]:
        return self.client.submit(task, shard, *arguments, pure=False, workers=[shard.worker])

    def check(self) -> None:
        alive = self.client.nthreads()
        for shard in self.shards:
            if shard.worker not in alive:
                raise ShardLostError(shard.number, shard.worker)

    def finish(self, futures: Sequence[Future[Any]]) -> list[Any]:
        """Return the results, or raise the first error once every task has ended."""
        try:
            return self._fetch(futures)
        except BaseException:
            self.client.cancel(futures)
            self.check()
            raise

    def _fetch(self, futures: Sequence[Future[Any]]) -> list[Any]:
        # A task that is tied to a worker that has gone would wait for ever.
        client: Any = self.client
        gathering = asyncio.run_coroutine_threadsafe(
            _gather(client, futures), client.loop.asyncio_loop
        )
        try:
            while not concurrent.futures.wait([gathering], _POLL_SECONDS).done:
                self.check()
            return gathering.result()
        finally:
            gathering.cancel()

    def as_array(self, chunks: Sequence[Future[Any]], column: Column) -> Any:
        """Return a Dask array of results that stay on the workers."""
        names = [f"warpsmith-{uuid.uuid4().hex}" for _ in chunks]
        variables = [Variable(name, self.client) for name in names]
        try:
            lengths = self.finish(
                [self.anywhere(tasks.publish, *pair) for pair in zip(chunks, names, strict=True)]
            )
            held = [variable.get() for variable in variables]
        finally:
            for variable in variables:
                variable.delete()
        dtype = DTYPES[column.type]
        return da.concatenate(
            [
                da.from_delayed(chunk, column.shape(length), dtype)
                for chunk, length in zip(held, lengths, strict=True)
            ]
        )
