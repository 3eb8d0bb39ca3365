"""Writes the manual's tables of options from their declarations. `make reference` runs it.

A table stands under a comment that names its commands. It leaves out what an earlier table has said.
"""

import re
from pathlib import Path

from hydrorel.errors import flag
from hydrorel.options.kinds import Switch
from hydrorel.studies.commands import COMMANDS

PAGES = [
    Path(__file__).with_name(name) for name in ("reference.md", "screens.md", "roads.md", "sensitivity.md")
]
_TABLE = re.compile(r"(<!-- options of (.*) -->\n)(?:\|.*\n)*")


def _rows(command):
    for name, each in command.options.items():
        option = each.option
        typed = flag(name)
        if isinstance(option, Switch) and option.default:
            typed += "/" + flag(f"no_{name}")
        meaning = re.sub(r"--[a-z-]+", r"`\g<0>`", option.meaning).removesuffix(".")
        yield f"`{f'{typed} {option.unit}'.strip()}`", option.default_in_words, meaning


def pages():
    """Each page's path, and its text with the tables up to date."""
    commands, said = {command.name: command for command in COMMANDS}, set()

    def table(match):
        names, takers = match[2].split(", "), {}
        for name in names:
            for row in _rows(commands[name]):
                takers.setdefault(row, []).append(name)
        lines = ["| Option | Default | Meaning |", "| --- | --- | --- |"]
        for (option, default, meaning), some in takers.items():
            if (option, default, meaning) not in said:
                only = "" if some == names else ", ".join(f"`{name}`" for name in some) + " only. "
                lines.append(f"| {option} | {default} | {only}{meaning} |".replace("|  |", "| |"))
        said.update(takers)
        return match[1] + "\n".join(lines) + "\n"

    return {page: _TABLE.sub(table, page.read_text("utf-8")) for page in PAGES}


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, "utf-8")
