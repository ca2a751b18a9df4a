"""A table's schedules through naga, with proof of which form of its kernels ran."""

import numpy as np
import pytest
from test_webgpu_backend import opened

import warpsmith


@pytest.mark.parametrize(
    ("schedule", "subgroups", "cooperates"),
    [("cooperative", True, True), ("cooperative", False, False), ("thread", True, False)],
)
def test_each_schedule_agrees_with_a_dict(schedule, subgroups, cooperates, monkeypatch):
    opened(subgroups=subgroups).close()
    from warpsmith._runtime.webgpu import program

    compiled = []
    compile_pipeline = program.compile_pipeline

    def record(device, label, signature, code):
        compiled.append(code)
        return compile_pipeline(device, label, signature, code)

    monkeypatch.setattr(program, "compile_pipeline", record)
    keys, values = np.random.default_rng(0).integers(0, 3000, (2, 5001))
    model = dict(zip(keys.tolist(), values.tolist(), strict=True))
    for key in keys[:500].tolist():
        model.pop(key, None)

    with (
        warpsmith.open_device("webgpu", subgroups=subgroups) as device,
        warpsmith.SlabHash(device=device, schedule=schedule) as table,
    ):
        table.insert(keys, values)
        table.erase(keys[:500])
        got, found = table.find(np.arange(3100))
        assert len(table) == len(model)
    assert got.tolist() == [model.get(key, 0) for key in range(3100)]
    assert found.tolist() == [key in model for key in range(3100)]
    assert any("subgroupBallot(" in code for code in compiled) == cooperates
