"""Runs one contender: `contenders.py NAME FOLDER DTYPE THREADS`.

Each line of input asks for a trial, which is timed, checked, and answered with a line of JSON.
"""

from __future__ import annotations

import gc
import json
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import numpy as np
from applications import APPLICATIONS
from trials import Array, Data, Sample, Trial, check, timed

import warpsmith


def check_answers(data: Data, values: Array, found: Array) -> None:
    check("the found flags", found, np.ones(len(data["queries"]), bool))
    check("the values", values, data["answers"])


def check_groups(data: Data, keys: Array, sums: Array) -> None:
    actual, expected = np.argsort(keys), np.argsort(data["queries"])
    check("the keys", keys[actual], data["queries"][expected])
    check("the sums", sums[actual], data["answers"][expected])


def new_table(data: Data) -> Any:
    element: Any = "i64" if data["keys"].dtype == np.int64 else "u32"
    return warpsmith.SlabHash(key=element, value=element, device="cpu")


def slabhash_insert(data: Data) -> Trial:
    table = new_table(data)

    def trial() -> Sample:
        nonlocal table
        # The last table is freed only now, as TypeScript's is: in a virtual machine, pages that
        # were freed a moment ago are much cheaper to touch again.
        table.close()
        table = new_table(data)
        sample, _ = timed(lambda: table.insert(data["keys"], data["values"]))
        check("the sizes", np.array(len(table)), np.array(len(data["queries"])))
        check_answers(data, *table.find(data["queries"]))
        return {**sample, "bytesPerKey": table.stats().bytes / len(table)}

    return trial


def slabhash_find(data: Data) -> Trial:
    table = new_table(data)
    table.insert(data["keys"], data["values"])

    def trial() -> Sample:
        sample, answers = timed(lambda: table.find(data["queries"]))
        check_answers(data, *answers)
        return {**sample, "bytesPerKey": table.stats().bytes / len(table)}

    return trial


def slabhash_sum(data: Data) -> Trial:
    def work() -> Any:
        with new_table(data) as table:
            table.insert(data["keys"], data["values"], merge="sum")
            return table.entries()

    def trial() -> Sample:
        sample, groups = timed(work)
        check_groups(data, *groups)
        return sample

    return trial


def pandas_find(data: Data) -> Trial:
    import pandas as pd

    index, queries = pd.Index(data["keys"]), pd.Index(data["queries"])
    # The first look-up builds the hash table.
    index.get_indexer(queries)

    def trial() -> Sample:
        sample, positions = timed(lambda: index.get_indexer(queries))
        check_answers(data, data["values"][positions], positions >= 0)
        return sample

    return trial


def pandas_sum(data: Data) -> Trial:
    import pandas as pd

    frame = pd.DataFrame({"key": data["keys"], "value": data["values"]})

    def trial() -> Sample:
        sample, sums = timed(lambda: frame.groupby("key", sort=False)["value"].sum())
        check_groups(data, sums.index.to_numpy(), sums.to_numpy())
        return sample

    return trial


def polars_sum(data: Data, engine: Literal["in-memory", "streaming"]) -> Trial:
    import polars as pl

    frame = pl.LazyFrame({"key": data["keys"], "value": data["values"]})
    query = frame.group_by("key").agg(pl.col("value").sum())

    def trial() -> Sample:
        sample, sums = timed(lambda: query.collect(engine=engine))
        check_groups(data, sums["key"].to_numpy(), sums["value"].to_numpy())
        return sample

    return trial


def numpy_argsort(data: Data) -> Trial:
    def trial() -> Sample:
        sample, positions = timed(lambda: np.argsort(data["keys"], kind="stable"))
        check("the keys in that order", data["keys"][positions], data["sorted"])
        return sample

    return trial


CONTENDERS: dict[str, Callable[[Data], Trial]] = {
    "slabhash-insert": slabhash_insert,
    "slabhash-find": slabhash_find,
    "slabhash-sum": slabhash_sum,
    "numpy-argsort": numpy_argsort,
    "pandas-find": pandas_find,
    "pandas-sum": pandas_sum,
    "polars-sum": lambda data: polars_sum(data, "in-memory"),
    "polars-streaming-sum": lambda data: polars_sum(data, "streaming"),
    **APPLICATIONS,
}


def serve(name: str, folder: str, dtype: str, threads: str) -> None:
    os.environ["POLARS_MAX_THREADS"] = threads
    data = {
        path.name: np.fromfile(path, np.uint32).astype(dtype) for path in Path(folder).iterdir()
    }
    trial = CONTENDERS[name](data)
    print("{}", flush=True)
    for _ in sys.stdin:
        gc.collect()
        print(json.dumps(trial()), flush=True)


if __name__ == "__main__":
    try:
        serve(*sys.argv[1:])
    except Exception as error:
        print(json.dumps({"error": f"{type(error).__name__}: {error}"}), flush=True)
