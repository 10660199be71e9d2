"""Renders the Jinja template named in the argument, with the NUL-ended `name=value` fields of standard input."""

import importlib
import json
import os
import sys

import jinja2


def late(module, function):
    """A filter whose library is needed only by a template that uses it."""
    return lambda value: getattr(importlib.import_module(module), function)(value)


fields = sys.stdin.buffer.read().decode(errors="surrogateescape").split("\0")[:-1]
folder, name = os.path.split(os.path.abspath(sys.argv[1]))
environment = jinja2.Environment(
    loader=jinja2.FileSystemLoader([folder, "/"]),
    undefined=jinja2.StrictUndefined,
    keep_trailing_newline=True,
    extensions=["jinja2.ext.do", "jinja2.ext.loopcontrols"],
)
environment.filters.update(
    from_json=json.loads,
    to_json=json.dumps,
    from_yaml=late("yaml", "safe_load"),
    to_yaml=late("yaml", "safe_dump"),
    from_toml=late("toml", "loads"),
    to_toml=late("toml", "dumps"),
)
try:
    text = environment.get_template(name).render(dict(field.split("=", 1) for field in fields))
except Exception as error:
    sys.exit(f"{sys.argv[1]}: {error}")
sys.stdout.buffer.write(text.encode(errors="surrogateescape"))
