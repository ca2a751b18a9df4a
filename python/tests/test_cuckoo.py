"""What the state machines' small batches cannot show of the cuckoo tables."""

import importlib
import inspect
import sys

import numpy as np
import pytest
from support.model import MapModel, MultiMapModel, by_key, plain
from support.process import run_node

from warpsmith import ArgumentError, CapacityError, CuckooHash, CuckooMultiMap, DenseIds
from warpsmith._generated.cuckoo.parameters import CUCKOO

# With the preset whose generated kernels it shares.
PRESETS = {
    **dict.fromkeys(["bucketed", "hive", "dycuckoo", "node"], "bucketed"),
    "compact": "compact",
    "twoLevel": "twoLevel",
}


def grow_and_shrink(table, keys):
    model = MapModel("u32")
    for part in np.array_split(keys, 3):
        table.insert(part, part, merge="sum")
        model.insert(part.tolist(), part.tolist(), "sum")
    assert plain(table.find(keys)) == model.find(keys.tolist())
    table.erase(keys[50:])
    model.erase(keys[50:].tolist())
    assert by_key(plain(table.entries())) == model.entries()
    return table.stats()


@pytest.mark.parametrize("preset", [name for name in PRESETS if name != "twoLevel"])
def test_growing_and_shrinking(device, preset):
    keys = np.random.default_rng(1).integers(0, 4000, 3000, np.uint32)
    with CuckooHash(device=device, preset=preset, min_load=0.3, max_load=0.95) as table:
        assert grow_and_shrink(table, keys).slots <= 256


@pytest.fixture(scope="module")
def poor_kernels(tmp_path_factory):
    """The identity hash sends all small keys to the same few buckets."""
    folder = tmp_path_factory.mktemp("poor")
    script = """
        import { generate } from '@warpsmith/codegen';
        for (const preset of process.argv.slice(2)) {
          const spec = { structure: 'cuckoo', preset, hash: 'identity', targets: ['python'] };
          await generate(spec, { out: `${process.argv[1]}/poor_${preset}` });
        }"""
    forms = set(PRESETS.values())
    result = run_node("--input-type=module", "--eval", script, folder, *forms)
    assert result.returncode == 0, result.stderr
    sys.path.insert(0, str(folder))
    yield {form: importlib.import_module(f"poor_{form}").kernels for form in forms}
    sys.path.remove(str(folder))


@pytest.mark.parametrize("preset", PRESETS)
def test_a_poor_hash(cpu, poor_kernels, preset):
    keys = np.arange(0, 4096 * 3000, 4096, np.uint32)
    kernels = poor_kernels[PRESETS[preset]]
    with CuckooHash(device=cpu, preset=preset, hash="identity", kernels=kernels) as table:
        table.insert(keys, np.zeros_like(keys))
        assert table.stats().stashed > 1000
        grow_and_shrink(table, keys)


def test_the_signature_has_the_parameters_and_their_defaults():
    given = inspect.signature(CuckooHash).parameters
    assert {name: given[name].default for name in given.keys() - {"device", "kernels"}} == {
        name: parameter.default for name, parameter in CUCKOO.items()
    }


def test_errors_spell_parameters_as_python_does(cpu):
    with pytest.raises(ArgumentError, match="key_bits is for the compact preset"):
        CuckooHash(device=cpu, key_bits=20)
    with CuckooHash(device=cpu, max_bytes=4096) as table:
        table.insert([1], [2])
        with pytest.raises(CapacityError, match="max_bytes is 4096"):
            table.insert(np.arange(5000), np.arange(5000))
        assert plain(table.entries()) == [[1], [2]]


def test_the_static_forms(device):
    keys = [(i * i) % 97 - 40 for i in range(900)]
    values = [float(i) for i in range(900)]
    queries = list(range(-45, 60))
    model = MultiMapModel("f32")
    model.insert(keys, values)
    with CuckooMultiMap(keys, values, key="i64", value="f32", device=device) as multi:
        for method in ["find", "contains", "count", "find_all"]:
            assert plain(getattr(multi, method)(queries)) == getattr(model, method)(queries)
        assert plain(multi.entries()) == model.entries()

    distinct, inverse = np.unique(keys, return_inverse=True)
    with DenseIds(keys, key="i64", device=device) as dense:
        assert len(dense) == len(distinct)
        assert plain(dense.find(keys).values) == inverse.tolist()
        assert plain(dense.keys_of(inverse)) == keys
        with pytest.raises(ArgumentError, match="ids must be below"):
            dense.keys_of([len(distinct)])
    with pytest.raises(ArgumentError, match="same length"):
        CuckooMultiMap([1, 2], [1], device=device)
