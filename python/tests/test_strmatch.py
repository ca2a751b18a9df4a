"""String matching against a search that tries every start."""

import io
import os
import random
import re
from pathlib import Path

import numpy as np
import pytest

import warpsmith
from warpsmith import ArgumentError, ArgumentTypeError, Matcher, count, find_all, find_first

METHODS = ["twoStage", "rabinKarp", "rabinKarpShift", "cooperative", "hybrid"]
DATA = os.environ.get("WARPSMITH_DATA")


def naive(text, pattern):
    return [i for i in range(len(text)) if text.startswith(pattern, i)]


def naive_many(text, patterns):
    return sorted((at, i) for i, pattern in enumerate(patterns) for at in naive(text, pattern))


def pairs(found):
    return list(zip(found.offsets.tolist(), found.pattern_ids.tolist(), strict=True))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_agrees_with_a_naive_search(device, method):
    rng = random.Random(1)
    for length in [1, 7, 33, 600, 65536]:
        pattern = bytes(rng.choices(b"ACGT" if length < 100 else range(256), k=length))
        # The second copy starts at the last place of a tile.
        text = pattern + bytes(-(length + 1) % 4096) + pattern + pattern[:-1]
        with Matcher(pattern, device=device, method=method) as matcher:
            assert matcher.find_all(text).tolist() == naive(text, pattern)
    with Matcher("aB" * 20, device=device, method=method, ignore_case=True) as matcher:
        text = "é" + "Ab" * 3000
        assert (matcher.count(text), matcher.find_first(text)) == (2981, 2)
        assert (matcher.count("ab"), matcher.find_first("ab")) == (0, -1)


def test_many_patterns_and_streams(device):
    text = bytes(random.Random(2).choices(b"ab", k=400))
    patterns = [text[10:50], b"aba", b"b", b"aba"]
    expected = naive_many(text, patterns)
    with Matcher(patterns, device=device) as matcher:
        assert pairs(matcher.find_all(text)) == expected
        assert matcher.find_first(text) == warpsmith.Occurrence(*expected[0])
        batches = matcher.find_in_stream(io.BytesIO(text), chunk_bytes=90)
        assert [pair for batch in batches for pair in pairs(batch)] == expected
        pieces = [text[:3], np.frombuffer(text[3:], np.uint8)]
        assert matcher.count_in_stream(pieces, chunk_bytes=200) == len(expected)


def test_a_text_and_its_matches_can_stay_on_the_device(device):
    text = device.upload(b"banana")
    assert find_all(text, "ana", out="device").read().tolist() == [1, 3]
    assert (count(text, b"a"), find_first(text, "nan")) == (3, 2)


def test_a_text_in_foreign_cuda_memory_need_not_be_aligned(cuda):
    whole = cuda.upload(b"xbanana bandana")
    interface = whole.__cuda_array_interface__
    shifted = {**interface, "shape": (14,), "data": (interface["data"][0] + 1, False)}
    view = type("View", (), {"__cuda_array_interface__": shifted})()
    assert find_all(view, "ana", device=cuda).tolist() == [1, 3, 11]


def test_a_stream_past_4_gib_has_exact_offsets(cpu):
    piece = b"dle" + bytes(2**26 - 6) + b"nee"
    with Matcher("needle", device=cpu) as matcher:
        offsets = np.concatenate(list(matcher.find_in_stream([piece] * 66)))
    assert offsets.tolist() == [i * 2**26 - 3 for i in range(1, 66)]


@pytest.mark.skipif(not DATA, reason="WARPSMITH_DATA is not set")
@pytest.mark.parametrize("method", METHODS)
def test_the_known_counts(cpu, method):
    genome = re.sub(rb">.*|\s", b"", Path(DATA, "bio/c_diphtheriae.fna").read_bytes())
    russian = Path(DATA, "text/ru-sampled.txt").read_bytes()
    cases = [(genome, "GAATTC"), (genome, "AAAAAA"), (russian, "Шерлок Холмс")]
    assert [count(*case, device=cpu, method=method) for case in cases] == [712, 618, 724]


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: count("a", ""), ArgumentError, "pattern is empty"),
        (lambda: count("a", ["a", b""]), ArgumentError, r"patterns\[1\] is empty"),
        (lambda: count("a", []), ArgumentError, "list of patterns is empty"),
        (lambda: count("a", re.compile("a")), ArgumentTypeError, "must be text or bytes"),
        (lambda: count("a", np.arange(2)), ArgumentTypeError, "must be text or bytes"),
        (lambda: count("a\ud800", "a"), ArgumentError, "surrogate pair at index 1"),
        (lambda: count("a", "a", method="twostage"), ArgumentError, "Did you mean 'twoStage'"),
        (lambda: Matcher("a").count_in_stream(io.StringIO()), ArgumentTypeError, "binary mode"),
    ],
)
def test_bad_arguments_are_refused_with_their_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
