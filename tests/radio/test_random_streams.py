import numpy as np

from sharing.radio.random_streams import branch, uniform, uniform_at

GOLDEN, BITS = 0x9E3779B97F4A7C15, 2**64 - 1


def mixed(state):
    state &= BITS
    state = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 & BITS
    state = (state ^ state >> 27) * 0x94D049BB133111EB & BITS
    return state ^ state >> 31


def test_splitmix64_gives_its_published_first_outputs():
    outputs = branch(np.array([1234567], np.uint64), np.arange(2))
    assert outputs.tolist() == [6457827717110365317, 3203168211198807973]


def test_both_streams_against_whole_number_arithmetic():
    assert uniform_at(np.array([7], np.uint64), 4).tolist() == [(mixed(7 + 5 * GOLDEN) >> 11) / 2**53]
    start = mixed(mixed(GOLDEN + 3) + GOLDEN + 9)
    assert uniform((3, 9), [0, 5]).tolist() == [((mixed(start + n * GOLDEN) >> 12) + 0.5) / 2**52 for n in (0, 5)]
