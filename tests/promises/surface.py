"""What the product offers to scripts and bookmarks, as statements that a release can pin.

To pin a release, run this in its checkout:

    LIKELYPATH_HOME=$(mktemp -d) python manage.py shell -c \\
        "from tests.promises.surface import pin; pin()"
"""

import argparse
import contextlib
import csv
import io
import json
import re
import shutil
import tempfile
from pathlib import Path
from unittest import mock

from django.test import Client
from django.urls import URLResolver, get_resolver

from likelypath import __version__
from likelypath.cli import main
from tests.support import DATA, EXAMPLES, ROOT

FOLDER = Path(__file__).parent

# A statement with this word binds the caller. A later release may drop it, and must add none.
REQUIRES = " requires "

PANEL = "ammonia/responses.csv --scale five-point"
HOURS = "--hours-per-operation 5 --hours-per-year 124"
BOW_TIE = "ammonia/bowtie.csv --rates rates.csv"
RUNS = {
    "rates": f"rates {PANEL}",
    "rates-in-full": f"rates {PANEL} --resamples 100 --measured measured.csv {HOURS} "
    "--compare rates.csv",
    "rates-by": "rates lng/simulated-responses.csv --by education",
    "rates-explain": f"rates {PANEL} --explain X7",
    "anp": "anp drinks.csv --anchor Wine=0.001",
    "tree": f"tree {BOW_TIE} --cut-sets 2 --gates",
    "paths": f"paths {BOW_TIE} --to 48 --solver aco",
    "paths-centrality": f"paths {BOW_TIE} --to 48 --centrality",
    "advise": f"advise ammonia/bowtie.csv --responses {PANEL} --resamples 100 --costs costs.csv "
    f"--budget 3 {HOURS} --fatality E=0.5",
}
# JSON objects whose keys are the ids in the input.
BY_ID = {"priorities", "rates", "consequences", "barriers", "gates", "events", "targets", "shares"}


def run(line):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        status = main(line.split())
    assert status == 0, line
    return output.getvalue()


def parser_of(command):
    stop = mock.patch.object(
        argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit
    )
    with stop as parse, contextlib.suppress(SystemExit):
        main([command])
    return parse.call_args.args[0]


def commands():
    """Each command's positional arguments, flags and choices."""
    for command in re.findall(r"^  (\w+)", run("--help"), re.MULTILINE):
        position = 0
        for action in parser_of(command)._actions:
            names = action.option_strings
            if not names:
                position += 1
                names = [f"argument {position}"]
            for name in names:
                yield f"{command} takes {name}" + (" alone" if action.nargs == 0 else "")
                if action.required:
                    yield f"{command}{REQUIRES}{name}"
                for choice in action.choices or ():
                    yield f"{command} takes {name} {choice}"


def json_keys(value, path=()):
    if isinstance(value, list):
        for item in value:
            yield from json_keys(item, (*path, "[]"))
    elif isinstance(value, dict):
        for key, item in value.items():
            if path and path[-1] in BY_ID:
                key = "*"
            yield ".".join((*path, key))
            yield from json_keys(item, (*path, key))


def columns(table):
    return next(csv.reader(io.StringIO(table)))


def outputs():
    """The JSON keys and CSV columns that the commands write, and a dataset's files."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True)
        shutil.copy(DATA / "anp/drinks.csv", folder)
        Path("measured.csv").write_text("event,rate,source\nX7,0.002,Log\n")
        Path("costs.csv").write_text("event,cost\n9,3\n18,2\n")
        Path("rates.csv").write_text(run(f"rates {PANEL} --format csv"))
        found = []
        for name, line in RUNS.items():
            for key in json_keys(json.loads(run(f"{line} --format json"))):
                found.append(f"{name} json {key}")
            for column in columns(run(f"{line} --format csv")):
                found.append(f"{name} csv {column}")
        run(f"dataset {PANEL} --title Rates --creator Likelypath --out dataset")
        for file in Path("dataset").iterdir():
            found.append(f"dataset file {file.name}")
    return found


def fields(schema, components, path=""):
    """Each field under an OpenAPI schema, with its own schema and whether it is required."""
    for variant in variants(schema, components):
        if "items" in variant:
            yield from fields(variant["items"], components, f"{path}[].")
        for name, field in variant.get("properties", {}).items():
            yield path + name, field, name in variant.get("required", ())
            yield from fields(field, components, f"{path}{name}.")


def variants(schema, components):
    if "$ref" in schema:
        yield from variants(components[schema["$ref"].rpartition("/")[2]], components)
    elif "anyOf" in schema:
        for part in schema["anyOf"]:
            yield from variants(part, components)
    else:
        yield schema


def describe_operation(route, operation, components):
    yield route
    if operation.get("security"):
        yield f"{route}{REQUIRES}a token"
    inputs = [
        (f"query {parameter['name']}", parameter["schema"], parameter["required"])
        for parameter in operation["parameters"]
        if parameter["in"] == "query"
    ]
    for media_type, body in operation.get("requestBody", {}).get("content", {}).items():
        inputs += fields(body["schema"], components, f"{media_type.rpartition('/')[2]} ")
    for name, schema, required in inputs:
        if required:
            yield f"{route}{REQUIRES}{name}"
        for variant in variants(schema, components):
            yield f"{route} takes {name}: {variant['type']}"
            for choice in variant.get("enum", ()):
                yield f"{route} takes {name} = {choice}"
    for status, reply in operation["responses"].items():
        if "content" not in reply:
            yield f"{route} answers {status}"
            continue
        for name, _, _ in fields(reply["content"]["application/json"]["schema"], components):
            yield f"{route} answers {status} {name}"


def api():
    """Each operation's parameters, request fields and response keys."""
    description = Client(headers={"Host": "localhost"}).get("/api/v1/openapi.json").json()
    for path, methods in description["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {re.sub(r'{[a-z_]+}', '{}', path)}"
            yield from describe_operation(route, operation, description["components"]["schemas"])


def routes(patterns=None, prefix="/"):
    """The site's addresses. What a parameter is called is no part of an address."""
    for pattern in patterns or get_resolver().url_patterns:
        path = prefix + str(pattern.pattern)
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, path)
        else:
            yield re.sub(r"<[\w:]+>", "{}", path)


PARTS = {"commands": commands, "outputs": outputs, "api": api, "routes": routes}


def promised(outputs):
    """Every file and column, and the JSON keys that are columns too or that the manual names."""
    manual = (ROOT / "docs/researcher.md").read_text(encoding="utf-8")
    named = {"[]", "*", *re.findall(r"`(\w+)`", manual)}
    named |= {output.partition(" csv ")[2] for output in outputs}
    for output in outputs:
        _, kind, key = output.split(" ", 2)
        if kind != "json" or named.issuperset(key.split(".")):
            yield output


def pin():
    (folder := FOLDER / __version__).mkdir()
    shutil.copy(ROOT / "docs/library.md", folder / "library-examples.md")
    for name, describe in PARTS.items():
        statements = set(describe())
        if name == "outputs":
            statements = set(promised(statements))
        lines = "".join(f"{statement}\n" for statement in sorted(statements))
        (folder / f"{name}.txt").write_text(lines, encoding="utf-8")
