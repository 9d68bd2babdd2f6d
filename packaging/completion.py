#!/usr/bin/env python3
"""Prints the bash completion: completion.bash, and a table made from the programs' help."""
import argparse
import re
import shlex
from pathlib import Path

from help_text import Help, Option, read_all

WORD = re.compile(r"[a-z0-9][a-z0-9.-]*")


def alternatives(value: str) -> list[str]:
    """The words in "NAME|none", "[hall|building]" or "3..10"."""
    if span := re.fullmatch(r"(\d+)\.\.(\d+)", value):
        return [str(number) for number in range(int(span[1]), int(span[2]) + 1)]
    return [word for word in value.strip("[]").split("|") if WORD.fullmatch(word)]


def listed(meaning: str) -> list[str]:
    """The words in "a (the default), b or c", which may follow a colon or "some of"."""
    plain = re.sub(r" \(.*?\)|;.*", "", meaning)
    items = re.split(r",? or |, ?", re.split(r": (?:some of )?", plain)[-1])
    is_list = len(items) > 1 and WORD.fullmatch(items[0])
    return [item for item in items if is_list and WORD.fullmatch(item)]


def kinds_of_file(value: str) -> list[str]:
    if value == "DIR":
        return ["<folder>"]
    return ["<file>"] if re.search(r"FILE|PATH|SCENE|SHARD|^[AB]$|[A-Z]\.[a-z]", value) else []


def values(option: Option) -> list[str]:
    return (alternatives(option.value) or listed(option.meaning)) + kinds_of_file(option.value)


def rows(program: Help) -> dict[str, list[str]]:
    operands = program.usage.split()
    table = {
        program.name: [*program.commands, *(
            word for operand in operands
            for word in alternatives(operand) + kinds_of_file(operand))],
        f"{program.name} -": [option.flag for option in program.options],
    }
    if program.commands:
        table[program.name].append("help")
        table[f"{program.name} help"] = list(program.commands)
        table[f"{program.name} -"] = ["--help", "--version"]
    for option in program.options:
        for flag in filter(None, (option.letter, option.flag) if option.value else ()):
            table[f"{program.name} {flag}"] = values(option)
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=Path, nargs="+")
    programs = parser.parse_args().programs

    print((Path(__file__).parent / "completion.bash").read_text())
    print("declare -gA _cavea_words=(")
    for program in read_all(programs):
        for place, words in rows(program).items():
            print(f"    [{shlex.quote(place)}]={shlex.quote(' '.join(dict.fromkeys(words)))}")
    print(")\ncomplete -F _cavea", *(program.name for program in programs))


if __name__ == "__main__":
    main()
