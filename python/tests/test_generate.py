import importlib
import sys

import numpy as np
import pytest
from support.process import run_node

import warpsmith


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("generated")
    flags = "--key i64 --value f32 --bucket-size 5 --hash xxhash --bucket-count 3 --target python"
    cli = "packages/codegen/bin/warpsmith.js"
    result = run_node(cli, "generate", "slabhash", *flags.split(), "--out", folder / "my_table")
    assert result.returncode == 0, result.stderr
    sys.path.insert(0, str(folder))
    yield importlib.import_module("my_table")
    sys.path.remove(str(folder))


def test_a_custom_spec_is_an_importable_module(generated, device):
    keys = np.arange(-300, 300) * 2**33
    with generated.create(device=device, seed=9) as table:
        assert (table.key, table.value, table.stats().buckets) == ("i64", "f32", 3)
        table.insert(np.tile(keys, 2), np.arange(1200), merge="sum")
        values, found = table.find(np.append(keys, 1))
        assert values.tolist() == [*(2 * i + 600 for i in range(600)), 0]
        assert found.tolist() == [True] * 600 + [False]
        assert table.stats().bucket_size == 5


def test_what_is_in_the_code_cannot_be_changed(generated):
    with pytest.raises(ValueError, match="bucket_size is fixed"):
        generated.create(bucket_size=6)


def test_without_the_module_the_error_says_to_generate_it(generated):
    with pytest.raises(warpsmith.CompileError, match="--target python"):
        warpsmith.SlabHash(**generated.spec, device="cpu")
