"""A study's arguments and options. Its signature, docstring, checks and command line all come from here."""

import functools
import inspect
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ParamSpec, TypeVar

from hydrorel.errors import InputError, closest, flag
from hydrorel.options.declared import Declared as Declared
from hydrorel.options.declared import declared_in as declared_in
from hydrorel.options.file_reader import naming_the_file, read_options
from hydrorel.options.kinds import REQUIRED, File, Option
from hydrorel.options.types import Values

_Parameters = ParamSpec("_Parameters")
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Command:
    name: str  # as typed: "msr", or "roads assign"
    help: str
    arguments: Mapping[str, Option]
    keywords: Any  # the TypedDict of its options
    # Where its help or default for a shared option is not the usual one.
    changes: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    sweeps: bool = False
    lists: tuple[str, ...] = ()  # the options that take several values, if it is no sweep

    @cached_property
    def options(self) -> dict[str, Declared]:
        return {
            name: replace(each, option=replace(each.option, **self.changes.get(name, {})))
            for name, each in declared_in(self.keywords).items()
        }

    @cached_property
    def parameters(self) -> dict[str, Declared]:
        """Its arguments, and then its options."""
        arguments = {name: Declared(option, str, "", False) for name, option in self.arguments.items()}
        return arguments | self.options

    @property
    def required(self) -> list[str]:
        options = [name for name, each in self.options.items() if each.option.default is REQUIRED]
        return [*self.arguments, *options]

    def varies(self, name: str) -> bool:
        return name in self.lists or (self.sweeps and self.options[name].can_vary)

    def convert(self, name: str, value: Any) -> Any:
        return self.options[name].option.convert(name, value)

    def check(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            option = self.options[name].option
            if value is not None or option.default is not None:
                option.check(name, value)

    def files(self, values: Mapping[str, Any]) -> list[Any]:
        """The inputs among its arguments and options."""
        given = [value for name, value in values.items() if isinstance(self.parameters[name].option, File)]
        return [file for value in given for file in _members(value)]

    def __call__(self, study: Callable[_Parameters, _Result]) -> Callable[_Parameters, _Result]:
        """As a decorator: the study gets every option, checked and with the defaults filled in."""
        signature = self._signature(study)

        @functools.wraps(study)
        def checked(*arguments: _Parameters.args, **options: _Parameters.kwargs) -> _Result:
            for name in options.keys() - signature.parameters.keys():
                hint = f" Did you mean {match!r}?" if (match := closest(name, self.options)) else ""
                raise TypeError(f"There is no option {name!r}.{hint}")
            # In the caller's order, which a sweep's table follows.
            given = dict.fromkeys(options) | signature.bind_partial(*arguments, **options).arguments
            file, from_file = options.get("options"), set[str]()
            if file is not None:
                saved = self._saved_options(file, given)
                given, from_file = saved | given, saved.keys() - given.keys()
            bound = signature.bind(**given)
            bound.apply_defaults()
            with naming_the_file(file, sorted(from_file)):
                # A sweep converts and checks the values of each of its cases.
                fixed = {
                    name: self.convert(name, value)
                    for name, value in bound.kwargs.items()
                    if not self.varies(name)
                }
                self.check(fixed)
                keywords = {name: value for name, value in given.items() if name in self.options}
                call: Callable[..., _Result] = study
                return call(*bound.args, **keywords | bound.kwargs | fixed)

        checked.__dict__["__signature__"] = signature
        checked.__doc__ = self._docstring(inspect.getdoc(study))
        return checked

    def _saved_options(self, file: Any, given: Mapping[str, Any]) -> dict[str, Any]:
        saved = read_options(self, file, overridden=given)
        for name in self.required:
            if name not in saved and name not in given:
                typed = self.arguments[name].unit if name in self.arguments else flag(name)
                raise InputError(f"{self.name} needs {typed}. Give it, or add {name} = ... to {file}.")
        return saved

    def _signature(self, study: Callable[..., Any]) -> inspect.Signature:
        signature = inspect.signature(study)
        keywords = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=inspect.Parameter.empty if each.option.default is REQUIRED else each.option.default,
                annotation=each.type | Values if self.varies(name) else each.type,
            )
            for name, each in self.options.items()
        ]
        return signature.replace(parameters=[*list(signature.parameters.values())[:-1], *keywords])

    def _docstring(self, own: str | None) -> str:
        rows = [f"{name}: {option.meaning}" for name, option in self.arguments.items()]
        for name, each in self.options.items():
            unit, default = each.option.unit, each.option.default_in_words
            rows.append(f"{name}{f' ({unit})' if unit else ''}: {each.option.meaning}")
            rows[-1] += f" Default: {default}." if default else ""
        listed = "\n".join(
            textwrap.fill(row, 100, initial_indent=" " * 4, subsequent_indent=" " * 8) for row in rows
        )
        raises = "Raises:\n    InputError: a file, ID or option cannot be used."
        return "\n\n".join(filter(None, [self.help, own, f"Args:\n{listed}", raises]))


def _members(value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        return list(value.values())
    return list(value) if isinstance(value, list | tuple | set) else [value]


def usual(group: Any, name: str) -> Any:
    """The value that holds where an option is not given."""
    option = _declared_once(group)[name].option
    return option.otherwise if option.default is None else option.default


_declared_once = functools.cache(declared_in)
