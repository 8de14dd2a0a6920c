"""Inputs for any study, made from its model and from its module in tests/cases/."""

from functools import lru_cache
from importlib import import_module

import numpy as np

from sharing import api, catalog
from sharing.model import kinds
from sharing.model.errors import InputError
from sharing.model.tables import Table


def case(study):
    return import_module(f"tests.cases.{study.name.replace('.', '_')}")


@lru_cache(maxsize=64)
def answer(name, inputs):
    """Shared by the tests over every study, which tests/conftest.py runs a study at a time."""
    return catalog.find(name).answer(inputs)


def configurations(study):
    """Quick inputs that, between them, switch on every input."""
    module = case(study)
    return [api.prepare(study.name, module.QUICK | extra)[1] for extra in [{}, *module.CONFIGURATIONS]]


def _nudged_table(table, spec):
    for column in spec.columns:
        if column.kind != "text" and column.name in table.frame:
            for step in (1.0, -1.0):
                values = (table.frame[column.name] + step).clip(column.low, column.high)
                yield table.frame.assign(**{column.name: values})


def other_values(study, key, value):
    """Values to try in place of this one; some may be refused."""
    item = study.inputs.described()[key]
    kind = item.kind
    if key in (changes := getattr(case(study), "CHANGES", {})):
        yield changes[key]
    if isinstance(kind, kinds.Number):
        start = (kind.low + kind.high) / 2 if value is None else value
        for moved in (start + kind.step, start - kind.step, start * 2, start / 2, kind.low, start + 10 * kind.step):
            yield round(moved) if kind.whole else moved
    elif isinstance(kind, kinds.Choice):
        yield from list(kind.options)[:8]
    elif isinstance(kind, kinds.Names):
        yield tuple(kind.options)
    elif isinstance(kind, kinds.Flag):
        yield not value
    elif isinstance(kind, kinds.Numbers):
        yield from ([number + kind.item.step for number in value], value[:-1], [(kind.item.low + kind.item.high) / 2])
    elif isinstance(kind, kinds.Curve):
        yield from list(kind.presets)[:4]
        if not isinstance(value, str):
            yield from ([(x, y + step) for x, y in value] for step in (1, -1))
    elif isinstance(value, Table):
        yield from _nudged_table(value, kind.table_spec)
    yield item.default


def variations(study, inputs, key):
    for value in other_values(study, key, getattr(inputs, key)):
        try:
            varied = inputs.replace(**{key: value})
        except InputError:
            continue
        if dict(varied) != dict(inputs):
            yield varied


def _random_number(kind, rng):
    draw = rng.random()
    if draw < 0.5:
        value = kind.low if draw < 0.25 else kind.high
    elif kind.low > 0 and draw < 0.75:
        value = np.exp(rng.uniform(np.log(kind.low), np.log(kind.high)))
    else:
        value = rng.uniform(kind.low, kind.high)
    return round(value) if kind.whole else float(value)


def random_value(kind, current, rng):
    """Anywhere in the allowed range; half the numbers are at its ends."""
    if isinstance(kind, kinds.Number):
        return None if kind.empty and rng.random() < 0.2 else _random_number(kind, rng)
    if isinstance(kind, kinds.Choice):
        return list(kind.options)[rng.integers(len(kind.options))]
    if isinstance(kind, kinds.Flag):
        return bool(rng.integers(2))
    if isinstance(kind, kinds.Numbers):
        count = rng.integers(kind.least, min(kind.most, kind.least + 4) + 1)
        return [_random_number(kind.item, rng) for _ in range(count)]
    if isinstance(kind, kinds.Curve):
        if kind.presets and rng.random() < 0.5:
            return list(kind.presets)[rng.integers(len(kind.presets))]
        x, y = (kinds.Number(column.low, column.high) for column in kind.spec.columns)
        return [(at, _random_number(y, rng)) for at in sorted({x.low, x.high, *rng.uniform(x.low, x.high, 3)})]
    if isinstance(current, Table):
        frame = current.frame
        column = rng.choice([c for c in kind.table_spec.columns if c.kind != "text" and c.name in frame])
        frame.loc[rng.integers(len(frame)), column.name] = _random_number(kinds.Number(column.low, column.high), rng)
        return frame
    return current


def own_inputs(study):
    return study.inputs.described()


def random_inputs(study, seed, count):
    """Accepted inputs that move a few keys, or many, away from a quick configuration."""
    rng, bases, described = np.random.default_rng(seed), configurations(study), own_inputs(study)
    for _ in range(count):
        base = bases[rng.integers(len(bases))]
        keys = rng.permutation(list(described))[: rng.choice([1, 3, 6, len(described)])]
        for key in keys:
            try:
                base = base.replace(**{str(key): random_value(described[key].kind, getattr(base, key), rng)})
            except InputError as error:
                assert error.key in described, error
        yield base


def same_tables(first, second):
    ours, theirs = first.tables, second.tables
    return ours.keys() == theirs.keys() and all(ours[name].equals(theirs[name]) for name in ours)
