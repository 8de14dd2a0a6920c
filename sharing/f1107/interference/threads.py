"""Independent pieces of work on the machine's cores. numpy releases the interpreter's lock, so threads suffice."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from sharing.model.study import Progress

Piece = TypeVar("Piece")
Answer = TypeVar("Answer")

MOST_THREADS = 4  # beyond this they mostly wait for the lock


def usable_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_THREADS)


def keep_freed_memory() -> None:
    """glibc hands memory back whenever twice the largest block yet freed lies idle, and fetching it again doubles the
    time of work on arrays of a megabyte. Freeing one large block, never touched, raises that limit."""
    np.empty(30 * 2**20, np.uint8)


def in_threads(
    work: Callable[[Piece], Answer], pieces: Sequence[Piece], progress: Progress, threads: int | None = None
) -> list[Answer]:
    """The answers in order. How the work is cut never depends on the threads, so neither do the numbers."""
    threads = min(threads or usable_threads(), len(pieces))
    pool = ThreadPoolExecutor(threads)
    answers = []
    try:
        for answer in pool.map(work, pieces) if threads > 1 else map(work, pieces):
            answers.append(answer)
            progress(len(answers) / len(pieces))
    finally:
        pool.shutdown(cancel_futures=True)
    return answers
