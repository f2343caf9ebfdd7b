"""What has been released keeps working. Run this file to add new names to the record."""

import inspect
import json
from pathlib import Path

import pytest

import plotnine_lasagna
from plotnine_lasagna import Tree, data, key, lazy

RECORD = Path(__file__).with_name("public_api.json")
RELEASED = json.loads(RECORD.read_text())


def signatures():
    """Return each public callable's arguments, as [name, kind, default]."""
    found = {}
    for prefix, module in ("", plotnine_lasagna), ("key.", key), ("data.", data):
        found |= {prefix + name: getattr(module, name) for name in module.__all__}
    for kind in Tree, lazy:
        names = [name for name in vars(kind) if name[0] != "_"]
        found |= {f"{kind.__name__}.{name}": getattr(kind, name) for name in names}
    return {
        name: [
            [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
            for p in (inspect.signature(thing).parameters.values() if callable(thing) else ())
        ]
        for name, thing in found.items()
    }


def by_position(arguments):
    return [name for name, kind, _ in arguments if "POSITIONAL" in kind]


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_call_still_works(name):
    today, released = signatures()[name], RELEASED[name]
    assert [each for each in released if each not in today] == []
    assert by_position(today) == by_position(released), "new arguments are keyword-only"
    new = [each for each in today if each not in released and "VAR" not in each[1]]
    assert all(default is not None for _, _, default in new), "new arguments are optional"


if __name__ == "__main__":
    rows = (f"{json.dumps(name)}: {json.dumps(own)}" for name, own in signatures().items())
    RECORD.write_text("{\n" + ",\n".join(rows) + "\n}\n")
