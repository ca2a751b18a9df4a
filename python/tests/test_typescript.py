"""One seeded log of operations, through TypeScript, Python and the model."""

import json
import random

import pytest
from support.model import LIMITS, MERGES, MapModel, MultiMapModel, by_key, plain
from support.process import TESTS, run_node

import warpsmith

SPECS = [
    ("SlabHash", "u32", "u32"),
    ("SlabHash", "i64", "f32"),
    ("SlabHash", "i32", "i64"),
    ("SlabHash", "u64", "none"),
    ("SlabMultiMap", "u32", "u32"),
    ("SlabMultiMap", "i64", "f32"),
]
MAP_METHODS = ["find", "erase", "apply", "contains", "flush", "entries"]
MULTIMAP_METHODS = ["find", "erase_one", "count", "erase_all", "find_all", "contains", "flush"]


def make_log(structure, key, value):
    rng = random.Random(f"{structure} {key} {value}")
    pool = sorted({0, *LIMITS[key], *(rng.randint(*LIMITS[key]) for _ in range(1500))})

    def step(method, size, **options):
        if method in ("flush", "entries", "clear"):
            return {"method": method}
        keys = [0, *LIMITS[key], *rng.choices(pool, k=size)]
        if method == "apply":
            # Distinct keys leave only one serial order.
            keys = rng.sample(pool, size)
            options["ops"] = rng.choices(range(3), k=size)
        if method in ("insert", "apply") and value == "f32":
            options["values"] = [rng.randint(-999, 999) / 4 for _ in keys]
        elif method in ("insert", "apply") and value != "none":
            options["values"] = [rng.randint(*LIMITS[value]) for _ in keys]
        return {"method": method, "keys": keys, **options}

    is_map = structure == "SlabHash"
    merges = is_map and value != "none"
    steps = [step("insert", 30), step("clear", 0)]
    for size, merge in zip([20, 60, 200, 500, 1200], MERGES, strict=True):
        steps.append(step("insert", size, **({"merge": merge} if merges else {})))
        steps += [
            step(method, size // 4) for method in (MAP_METHODS if is_map else MULTIMAP_METHODS)
        ]
    return {
        "structure": structure,
        "key": key,
        "value": value,
        "steps": [*steps, step("entries", 0)],
    }


def replay(log, target, as_plain):
    results = []
    for step in log["steps"]:
        arguments = {name: given for name, given in step.items() if name != "method"}
        result = as_plain(getattr(target, step["method"])(**arguments))
        results.append((by_key(result) if step["method"] == "entries" else result, len(target)))
    return results


def as_text(step):
    return {k: list(map(str, v)) if k in ("keys", "values") else v for k, v in step.items()}


def from_text(result):
    if isinstance(result, list):
        return list(map(from_text, result))
    return None if result is None else json.loads(result)


@pytest.fixture(scope="module")
def typescript():
    logs = [make_log(*spec) for spec in SPECS]
    text = json.dumps([{**log, "steps": list(map(as_text, log["steps"]))} for log in logs])
    node = run_node(str(TESTS / "support/replay.js"), stdin=text)
    assert node.returncode == 0, node.stderr
    return dict(zip(SPECS, zip(logs, json.loads(node.stdout), strict=True), strict=True))


@pytest.mark.parametrize("spec", SPECS, ids="-".join)
def test_both_languages_agree_with_the_model(typescript, device, spec):
    structure, key, value = spec
    log, replayed = typescript[spec]
    model = (MapModel if structure == "SlabHash" else MultiMapModel)(value)
    expected = replay(log, model, lambda result: result)

    in_typescript = []
    for step, outcome in zip(log["steps"], replayed["results"], strict=True):
        result = from_text(outcome["result"])
        sort = by_key if step["method"] == "entries" else lambda same: same
        in_typescript.append((sort(result), outcome["size"]))
    assert in_typescript == expected

    with getattr(warpsmith, structure)(key=key, value=value, device=device) as table:
        empty_bytes = table.stats().bytes
        assert replay(log, table, plain) == expected
        assert table.stats().bytes > 3 * empty_bytes
        if device.kind == "cpu":
            # The two drivers also made the same decisions about growth.
            assert table.stats().bytes == replayed["stats"]["bytes"]
