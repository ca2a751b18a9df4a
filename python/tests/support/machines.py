"""State machines that make random calls on a structure and on its model."""

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from .model import DTYPES, LIMITS, MERGES, MapModel, by_key, plain

OPTIONS = [
    {},
    {"bucket_count": 1, "grow_buckets": False},
    {"bucket_count": 1, "max_load": 0.5, "seed": 7, "schedule": "thread"},
    {"capacity": 300, "schedule": "adaptive"},
]
FORMS = st.sampled_from(["list", "array", "device"])
OUTS = st.sampled_from([None, "device"])


def items_of(element):
    if element == "none":
        return st.just(0)
    if element == "f32":
        # Sums of these are exact in any order.
        return st.integers(-400, 400).map(lambda quarters: quarters / 4)
    least, most = LIMITS[element]
    # Keys that differ only in their high word, too.
    edges = [least, least + 1, most - 1, most, *(k for k in (-1, 2**32, 2**33) if least < k < most)]
    return st.integers(0, 12) | st.sampled_from(edges) | st.integers(least, most)


def machine_for(device, structure, model, key, value, choices=OPTIONS, tidy="flush"):
    """Return the rules that both structures have, and the strategies for their own."""
    keys = st.lists(items_of(key), max_size=30)
    runs = st.builds(lambda start, n: list(range(start, start + n)), *[st.integers(0, 250)] * 2)
    pairs = st.lists(st.tuples(items_of(key), items_of(value)), max_size=30)
    pairs |= runs.map(lambda run: [(k, 0 if value == "none" else k % 50) for k in run])

    class Machine(RuleBasedStateMachine):
        @initialize(options=st.sampled_from(choices))
        def create(self, options):
            self.table = structure(key=key, value=value, device=device, **options)
            self.model = model(value)

        def batch(self, items, element, form):
            if element == "none":
                return None
            array = np.array(items, DTYPES[element])
            return device.upload(array) if form == "device" else array if form == "array" else items

        def insert_pairs(self, pairs, form, **options):
            keys, values = [k for k, _ in pairs], [v for _, v in pairs]
            self.table.insert(
                self.batch(keys, key, form), self.batch(values, value, form), **options
            )
            self.model.insert(keys, values, **options)

        def compare(self, method, keys, form, **options):
            result = getattr(self.table, method)(self.batch(keys, key, form), **options)
            assert plain(result) == getattr(self.model, method)(keys)

        @rule(method=st.sampled_from(["find", "contains"]), keys=keys | runs, form=FORMS, out=OUTS)
        def look_up(self, method, keys, form, out):
            self.compare(method, keys, form, out=out)
            assert [k in self.table for k in keys[:1]] == self.model.contains(keys[:1])

        @rule(method=st.sampled_from([tidy, tidy, "clear"]))
        def tidy_up(self, method):
            getattr(self.table, method)()
            if method == "clear":
                self.model.clear()

        @invariant()
        def holds_what_the_model_does(self):
            assert len(self.table) == len(self.model)
            assert by_key(plain(self.table.entries())) == self.model.entries()

        def teardown(self):
            if hasattr(self, "table"):
                assert self.table.stats().size == len(self.model)
                self.table.close()

    return Machine, keys | runs, pairs


def map_machine_for(device, structure, key, value, model=MapModel, **options):
    base, keys, pairs = machine_for(device, structure, model, key, value, **options)

    class Machine(base):
        @rule(pairs=pairs, merge=st.sampled_from(MERGES), form=FORMS)
        def insert(self, pairs, merge, form):
            self.insert_pairs(pairs, form, **({} if value == "none" else {"merge": merge}))

        @rule(keys=keys, form=FORMS)
        def erase(self, keys, form):
            self.compare("erase", keys, form)

    return Machine


def run(machine, device, share=1):
    examples = (20 if device.kind == "cpu" else 6) // share
    run_state_machine_as_test(
        machine, settings=settings(max_examples=examples, stateful_step_count=15)
    )


def with_apply(base, key, value):
    operations = st.lists(st.tuples(st.integers(0, 2), items_of(value)), min_size=1, max_size=4)

    class Machine(base):
        @rule(plan=st.dictionaries(items_of(key), operations, max_size=12), form=FORMS, out=OUTS)
        def apply(self, plan, form, out):
            # Each key's operations are spread over the batch.
            rows = [(k, *ops[i]) for i in range(4) for k, ops in plan.items() if i < len(ops)]
            keys, ops, values = ([row[i] for row in rows] for i in range(3))
            batch = [
                self.batch(*part, form) for part in ((ops, "u8"), (keys, key), (values, value))
            ]
            results, found = plain(self.table.apply(*batch, out=out))
            seen = list(zip(ops, values, results or [0] * len(rows), found, strict=True))
            stored, present = plain(self.table.find(list(plan)))
            for i, k in enumerate(plan):
                after = (stored[i] if stored else 0) if present[i] else None
                own = [outcome for other, outcome in zip(keys, seen, strict=True) if other == k]
                assert self.model.explains(k, own, after)
                self.model.erase([k])
                if after is not None:
                    self.model.insert([k], [after])

    return Machine
