"""What the structures must do, as loops over dicts."""

import itertools

FIND, INSERT, ERASE = 0, 1, 2
MERGES = ["last", "first", "sum", "min", "max"]
LIMITS = {
    "u8": (0, 2**8 - 1),
    "u32": (0, 2**32 - 1),
    "i32": (-(2**31), 2**31 - 1),
    "u64": (0, 2**64 - 1),
    "i64": (-(2**63), 2**63 - 1),
}
DTYPES = {"u8": "u1", "u32": "u4", "i32": "i4", "u64": "u8", "i64": "i8", "f32": "f4"}


def wrapped(number, element):
    if element == "f32":
        return number
    least, most = LIMITS[element]
    return (number - least) % (most - least + 1) + least


class MapModel:
    """A set holds 0 for every key."""

    def __init__(self, value):
        self.value = value
        self.held = {}

    def insert(self, keys, values=None, merge="last"):
        for key, new in zip(keys, values or [0] * len(keys), strict=True):
            old = self.held.get(key)
            if old is None or merge == "last":
                self.held[key] = new
            elif merge == "sum":
                self.held[key] = wrapped(old + new, self.value)
            else:
                self.held[key] = {"first": old, "min": min(old, new), "max": max(old, new)}[merge]

    def erase(self, keys):
        for key in keys:
            self.held.pop(key, None)

    def apply(self, ops, keys, values=None):
        """One of the serial orders, and the only one when the keys are distinct."""
        results, found = [], []
        for op, key, value in zip(ops, keys, values or [0] * len(keys), strict=True):
            found.append(key in self.held)
            results.append(self.held.get(key, 0) if op == FIND else 0)
            if op == INSERT:
                self.held[key] = value
            elif op == ERASE:
                self.held.pop(key, None)
        return [self._stored(results), found]

    def explains(self, key, seen, after):
        """Whether some order of a key's `(op, value, result, found)` leaves it holding `after`."""
        for order in itertools.permutations(seen):
            trial = MapModel("u32")
            trial.held = {key: self.held[key]} if key in self.held else {}
            ops, values, results, found = map(list, zip(*order, strict=True))
            outcome = trial.apply(ops, [key] * len(ops), values)
            if outcome == [results, found] and trial.held.get(key) == after:
                return True
        return False

    def find(self, keys):
        return [self._stored([self.held.get(key, 0) for key in keys]), self.contains(keys)]

    def contains(self, keys):
        return [key in self.held for key in keys]

    def entries(self):
        keys = sorted(self.held)
        return [keys, self._stored([self.held[key] for key in keys])]

    def clear(self):
        self.held.clear()

    def flush(self):
        pass

    def __len__(self):
        return len(self.held)

    def _stored(self, values):
        return None if self.value == "none" else values


class MultiMapModel(MapModel):
    def insert(self, keys, values):
        for key, value in zip(keys, values, strict=True):
            self.held.setdefault(key, []).append(value)

    def erase_one(self, keys):
        for key in keys:
            if len(self.held.get(key, [])) > 1:
                del self.held[key][0]
            else:
                self.erase([key])

    def erase_all(self, keys):
        self.erase(keys)

    def find(self, keys):
        return [[self.held.get(key, [0])[0] for key in keys], self.contains(keys)]

    def count(self, keys):
        return [len(self.held.get(key, [])) for key in keys]

    def find_all(self, keys):
        values = [value for key in keys for value in self.held.get(key, [])]
        return [[0, *itertools.accumulate(self.count(keys))], values]

    def entries(self):
        keys = sorted(self.held)
        return [[key for key in keys for _ in self.held[key]], self.find_all(keys)[1]]

    def __len__(self):
        return sum(map(len, self.held.values()))


class OrderedModel(MapModel):
    def range(self, lo, hi, limit=None):
        ranges = [
            [k for k in sorted(self.held) if a <= k <= b][:limit]
            for a, b in zip(lo, hi, strict=True)
        ]
        keys = [key for keys in ranges for key in keys]
        return [[0, *itertools.accumulate(map(len, ranges))], keys, self.find(keys)[0]]

    def count(self, lo, hi):
        return [sum(a <= k <= b for k in self.held) for a, b in zip(lo, hi, strict=True)]

    def sum(self, lo, hi):
        return [
            sum(v for k, v in self.held.items() if a <= k <= b) for a, b in zip(lo, hi, strict=True)
        ]

    def successor(self, keys):
        return self._nearest([min((k for k in self.held if k > q), default=None) for q in keys])

    def predecessor(self, keys):
        return self._nearest([max((k for k in self.held if k < q), default=None) for q in keys])

    def _nearest(self, keys):
        return [[key or 0 for key in keys], *self.find(keys)]


def plain(result):
    """Return a call's result as the model gives it."""
    if isinstance(result, tuple):
        return [plain(part) for part in result]
    return None if result is None else result.__array__().tolist()


def by_key(entries):
    """Sort plain entries, keeping the order of each key's values."""
    keys, values = entries
    order = sorted(range(len(keys)), key=keys.__getitem__)
    return [[keys[i] for i in order], None if values is None else [values[i] for i in order]]
