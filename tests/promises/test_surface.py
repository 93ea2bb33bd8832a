"""What a release offered is still offered. Never change the files that these tests read."""

import doctest

import pytest

from tests.promises.surface import FOLDER, PARTS, REQUIRES

RELEASES = [path.parent for path in sorted(FOLDER.glob("*/commands.txt"))]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def broken_promises(then, now):
    """What is no longer offered, and what an old command or operation now demands."""
    broken = [f"gone: {statement}" for statement in then - now if REQUIRES not in statement]
    for statement in now - then:
        subject, requires, _ = statement.partition(REQUIRES)
        if requires and any(f"{old} ".startswith(f"{subject} ") for old in then):
            broken.append(f"new: {statement}")
    return sorted(broken)


def test_the_first_release_is_among_them():
    assert FOLDER / "0.1.0" in RELEASES


@each_release
@pytest.mark.parametrize("part", PARTS)
def test_it_is_all_still_offered(release, part):
    then = set((release / f"{part}.txt").read_text(encoding="utf-8").splitlines())
    assert then
    assert broken_promises(then, set(PARTS[part]())) == []


@each_release
def test_its_library_examples_still_run(release):
    page = release / "library-examples.md"
    outcome = doctest.testfile(str(page), module_relative=False, encoding="utf-8", verbose=False)
    examples = page.read_text(encoding="utf-8").count("\n>>> ")
    assert (outcome.attempted, outcome.failed) == (examples, 0)


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        ({"tree takes --gates"}, []),
        ({"tree takes --gates", "tree takes --fast", "draw requires --out"}, []),
        ({"tree requires argument 1"}, ["gone: tree takes --gates"]),
        ({"tree takes --gates", "tree requires --rates"}, ["new: tree requires --rates"]),
    ],
)
def test_only_a_loss_or_a_new_demand_breaks_a_promise(now, broken):
    assert broken_promises({"tree takes --gates", "tree requires argument 1"}, now) == broken
