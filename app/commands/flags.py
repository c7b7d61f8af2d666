"""The flags of a command that works on files. Each form field of its route is one."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel

from pricing_core import InvalidInputError


def add_files(parser: argparse.ArgumentParser, names: Sequence[str], formats: Sequence[str]) -> None:
    for name in names:
        about = "CSV, XLSX, XLS, HTML, XML or Parquet" if name == "quotes" else "by default a worksheet of the quotes"
        parser.add_argument(f"--{name}", type=Path, required=name == "quotes", metavar="FILE", help=about)
    parser.add_argument("--show-reading", action="store_true", help="say how each file was read")
    parser.add_argument("--output", "-o", type=Path, metavar="FILE", help="where to write; by default standard output")
    parser.add_argument("--format", choices=formats, help="by default the output's extension, else json")


def add_options(parser: argparse.ArgumentParser, options: type[BaseModel]) -> None:
    for name, field in options.model_fields.items():
        flag, text = flag_of(name), (field.description or "").replace("%", "%%")
        if field.annotation is bool:
            parser.add_argument(flag, action="store_true", help=text)
        else:
            kinds = get_args(field.annotation)
            choices = [c for kind in kinds for c in (kind, *get_args(kind)) if isinstance(c, str)]
            parser.add_argument(flag, choices=choices or None, help=text)


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def options_given(given: argparse.Namespace, options: type[BaseModel]) -> dict[str, Any]:
    return {name: value for name in options.model_fields if (value := getattr(given, name)) is not None}


def output_format(given: argparse.Namespace, formats: Sequence[str]) -> str:
    extension = given.output.suffix.lower().removeprefix(".") if given.output else ""
    form = given.format or (extension if extension in formats else "json")
    if extension == "xls" or (extension == "xlsx" and form != "xlsx"):
        raise InvalidInputError("Excel would not open this output. Name it *.xlsx, without `--format`.")
    return form
