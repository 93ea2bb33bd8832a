"""Referees for Open-PSA: a plain listing of every state, and SCRAM."""

import itertools
import math
import os
import shutil
import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

from likelypath.tables.source import Source
from riskmodels.files.open_psa.writing import write_open_psa
from riskmodels.files.reading import read_model
from tests.support import DATA, ROOT, read_json, require, source

SMALL = DATA / "open-psa"
SMALL_EXPECTED = read_json(SMALL / "expected.json")
# Other people's models, which are not ours to ship.
PUBLISHED = Path(os.environ.get("OPEN_PSA") or ROOT.parent / "shared" / "open-psa" / "published")


def published_files():
    return sorted(PUBLISHED.glob("*.xml")) or [None]


def require_published(path):
    return require(path, f"The published models are not in {PUBLISHED}. Set OPEN_PSA to them.")


def read_files(*paths):
    first, *more = map(Source.open, paths)
    return read_model(first, more=more)


def read(*parts, top=""):
    """Each part is a line, from the second."""
    text = "\n".join(("<opsa-mef>", *parts, "</opsa-mef>"))
    return read_model(source(text, "m.xml"), top=top)


def read_back(tree):
    return read_model(Source("m.xml", write_open_psa(tree)))


def value(x):
    return x if isinstance(x, str) else f'<float value="{x}"/>'


def call(tag, *arguments):
    return f"<{tag}>{''.join(map(value, arguments))}</{tag}>"


def named(tag, name, content="", **attributes):
    others = "".join(f' {key.replace("_", "-")}="{text}"' for key, text in attributes.items())
    return f'<{tag} name="{name}"{others}>{value(content)}</{tag}>'


def basic(name, content="", **attributes):
    return named("define-basic-event", name, content, **attributes)


def gate(name, kind, *inputs, **attributes):
    formula = call(kind, *(named("event", given) for given in inputs))
    return named("define-gate", name, formula, **attributes)


def parameter(name, content, **attributes):
    return named("define-parameter", name, content, **attributes)


def chance(event, hours=8760):
    if event.quantity == "probability":
        return event.formula.at(hours) if event.formula else event.probability
    if event.test_interval:
        hours = hours % event.test_interval or event.test_interval
    total = event.rate + (1 / event.repair_time if event.repair_time else 0)
    return total and event.rate / total * (1 - math.exp(-total * hours))


def _shares(cause, size):
    """By the size of a subset, its probability over that of a member."""
    factors = [f if isinstance(f, float) else f.at() for f in cause.factors]
    if cause.model == "beta-factor":
        return {1: 1 - factors[0], size: factors[0]}
    if cause.model == "phi-factor":
        return dict(enumerate(factors, 1))
    if cause.model == "MGL":
        rho = [*factors, 0]
        shares = [math.prod(rho[:k]) * (1 - rho[k]) for k in range(len(rho))]
    else:
        weights = [k * alpha for k, alpha in enumerate(factors, 1)]
        shares = [weight / sum(weights) for weight in weights]
    return {k: share / math.comb(size - 1, k - 1) for k, share in enumerate(shares, 1)}


def _choices(tree):
    """Independent choices. Each outcome has a probability, and the names that it makes true."""

    def either(p, *names):
        return [(p, names), (1 - p, ())]

    apart = {*tree.fork_of, *tree.initiators}
    for event in tree.events.values():
        if event.kind == "fork":
            given = [name for name in event.inputs if name not in tree.remainders]
            outcomes = [(chance(tree.events[name]), (name,)) for name in given]
            rest = tuple(name for name in event.inputs if name not in given)
            yield [*outcomes, (1 - sum(p for p, _ in outcomes), rest)]
        elif event.kind == "noisy-or":
            yield either(event.probability or 0, (event.id, None))
            for name, link in zip(event.inputs, event.links, strict=True):
                yield either(link, (event.id, name))
        elif event.kind == "basic" and event.id not in apart and not event.common_cause:
            yield either(chance(event), event.id)
    for members in tree.groups.values():
        for size, share in _shares(members[0].common_cause, len(members)).items():
            for subset in itertools.combinations(members, size):
                yield either(share * chance(members[0]), *(member.id for member in subset))


def _occurs(tree, name, true, houses):
    event = tree.events[name]
    if event.kind == "house":
        return houses.get(name, bool(event.probability))
    if not event.inputs:
        return name in true
    inputs = [given for given in event.inputs if _passes(tree, given, true, houses)]
    return {
        "or": bool(inputs),
        "and": len(inputs) == len(event.inputs),
        "atleast": len(inputs) >= event.at_least,
        "not": not inputs,
        "xor": len(inputs) % 2 == 1,
        "noisy-or": any((name, cause) in true for cause in (None, *inputs)),
    }[event.kind]


def _passes(tree, name, true, houses):
    barriers = tree.events[name].prevented_by
    return _occurs(tree, name, true, houses) and all(
        _passes(tree, barrier, true, houses) for barrier in barriers
    )


def probability(tree, name, initiator=None, start=None):
    """Of a gate or a consequence after a year, if of all initiators only ``initiator`` occurs.

    ``start`` keeps only the routes that start with that event.
    """
    event, total = tree.events[name], 0
    for outcomes in itertools.product(*_choices(tree)):
        true = {initiator, *(made for _, names in outcomes for made in names)}
        weight = math.prod(p for p, _ in outcomes)
        if event.kind != "consequence":
            total += weight * _occurs(tree, name, true, {})
            continue
        factors = [
            route.factor
            for route in event.ways
            if start in (None, route.start)
            and all(_passes(tree, s.event, true, dict(s.houses)) == s.occurs for s in route.steps)
        ]
        total += weight * (sum(factors) if event.summed else max(factors, default=0))
    return total


def sequences(tree, initiator):
    return {e.id: probability(tree, e.id, initiator) for e in tree.of_kind("consequence")}


def scram(tree, folder):
    """What SCRAM makes of the file that we write: by top gate, and by initiator and sequence."""
    program = require(shutil.which("scram"), "SCRAM is not on PATH.")
    (folder / "m.xml").write_bytes(write_open_psa(tree))
    flags = ["--bdd", "--probability", "true", "--ccf", "true", "--limit-order", "1"]
    command = [program, *flags, folder / "m.xml"]
    done = subprocess.run(command, capture_output=True, check=False, timeout=20)
    assert done.returncode == 0, done.stderr
    report = ET.fromstring(done.stdout)
    found = {
        e.get("name"): float(e.get("probability"))
        for e in report.iter("sum-of-products")
        if not e.get("initiating-event")
    }
    for initiator in report.iter("initiating-event"):
        for sequence in initiator:
            found[initiator.get("name"), sequence.get("name")] = float(sequence.get("value"))
    return found
