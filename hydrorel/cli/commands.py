"""A Typer command for a study, from the declarations of its options."""

import functools
import inspect
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer

import hydrorel
from hydrorel.errors import HydrorelWarning, flag
from hydrorel.options.command import Command, Declared
from hydrorel.options.kinds import REQUIRED, Choice, File, Option, Pair, Quantity, Switch
from hydrorel.options.sweep_values import values_of
from hydrorel.report.files import as_json
from hydrorel.report.text import printable

_JSON = Annotated[bool, typer.Option("--json", help="Print one JSON document.", rich_help_panel="Output")]
_REQUIRED = " Required, here or in --options."
_UNTYPED: tuple[Any, ...] = (None, [])


def as_function(command: Command) -> Callable[..., None]:
    """Typer reads its options from the signature. What is not typed is not passed, and so has its default."""

    def run(**typed: Any) -> None:
        context, json = typed.pop("context"), typed.pop("json")
        given = {name: _read(command, name, value) for name, value in typed.items() if value not in _UNTYPED}
        if "options" in given:
            given |= {name: None for name in given if _is_left_out(command, name, typed[name])}
        elif missing := [name for name in command.required if name not in given]:
            context.fail(f"Missing {_as_typed(command, missing[0])}.")
        study: Any = functools.reduce(getattr, command.name.split(), hydrorel)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", HydrorelWarning)
            result = study(**given)
        print(as_json(result.to_dict()) if json else f"{result}\n", end="", flush=True)
        # Last, so that they do not scroll away.
        for message in result.warnings:
            print(f"Warning: {printable(message)}", file=sys.stderr)

    keyword = functools.partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
    # Typer may require nothing, since any value can come from --options.
    parameters = [keyword("context", annotation=typer.Context)]
    parameters += [
        keyword(name, annotation=_argument(each), default=None) for name, each in command.arguments.items()
    ]
    parameters += [
        keyword(name, annotation=_annotation(name, each, command.varies(name)), default=None)
        for name, each in command.options.items()
    ]
    run.__dict__["__signature__"] = inspect.Signature(
        [*parameters, keyword("json", annotation=_JSON, default=False)]
    )
    return run


def _argument(option: Option) -> Any:
    metavar = option.unit + ("..." if option.several else "")
    shown = typer.Argument(metavar=metavar, help=option.help + _REQUIRED, show_default=False)
    return Annotated[list[str] | None, shown] if option.several else Annotated[str | None, shown]


def _annotation(name: str, declared: Declared, varies: bool) -> Any:
    option, flags, text = declared.option, flag(name), declared.option.meaning
    if isinstance(option, Switch):
        flags += "/" + flag(f"no_{name}")
        text += " Give both to compare them." if varies else ""
    if option.default is REQUIRED:
        text += _REQUIRED
    if option.default_in_words:
        text += f" Default: {option.default_in_words}."
    typed: Any = list[option.typed_as] if varies else option.typed_as  # type: ignore[name-defined]
    shown = typer.Option(
        flags, metavar=option.unit or None, help=text, show_default=False, rich_help_panel=declared.group
    )
    return Annotated[typed | None, shown]


def _read(command: Command, name: str, typed: Any) -> Any:
    if name in command.arguments:
        return typed[0] if command.arguments[name].several and len(typed) == 1 else typed
    if isinstance(option := command.options[name].option, Switch):
        return typed
    if command.varies(name):
        return [value for text in typed for value in values_of(name, option, text)]
    return option.read(typed) if isinstance(typed, str) else typed


def _is_left_out(command: Command, name: str, typed: Any) -> bool:
    """The word none takes back what the file sets. It is no such word where it could be an ID."""
    option = command.parameters[name].option
    can_be = name not in (*command.arguments, "options") and option.default is None
    return can_be and isinstance(option, Quantity | Pair | Choice | File) and str(typed).lower() == "none"


def _as_typed(command: Command, name: str) -> str:
    if name in command.arguments:
        return f"argument '{command.arguments[name].unit}'"
    return f"option '{flag(name)}'"
