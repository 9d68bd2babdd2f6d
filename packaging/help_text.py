"""Reads what the programs say of themselves with --help."""
import re
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

# "  -o, --output=OUT.wav   The file to write"
OPTION_LINE = re.compile(r"  (?:(-\w), )?(--[\w-]+)(?:=(\S+))? +(\S.*)")
HEADINGS = ("Usage:", "Commands:", "Help Options:", "Application Options:", "Examples:")


@dataclass
class Option:
    letter: str
    flag: str
    value: str
    meaning: str


@dataclass
class Help:
    name: str
    usage: str
    paragraphs: list[str] = field(default_factory=list)
    commands: dict[str, str] = field(default_factory=dict)
    options: list[Option] = field(default_factory=list)
    examples: list[str] = field(default_factory=list)


def parse_option(line: str) -> Option:
    match = OPTION_LINE.fullmatch(line)
    if not match:
        raise ValueError(f"'{line}' is not the help of an option")
    return Option(*match.groups(""))


def read_help(program: Path, *command: str) -> Help:
    text = subprocess.check_output([program.resolve(), *command, "--help"], encoding="utf-8")
    sections: dict[str, list[str]] = {heading: [] for heading in HEADINGS}
    paragraphs = []
    for block in filter(None, text.strip().split("\n\n")):
        heading, *lines = block.strip("\n").split("\n")
        if heading in sections:
            sections[heading] = lines
        else:
            paragraphs.append(" ".join([heading, *lines]))
    name = " ".join([program.name, *command])
    commands = (line.strip().partition(" ") for line in sections["Commands:"])
    return Help(
        name=name,
        usage=sections["Usage:"][0].strip().removeprefix(name).strip(),
        paragraphs=paragraphs,
        commands={word: summary.strip() for word, _, summary in commands},
        options=[parse_option(line)
                 for line in sections["Application Options:"] + sections["Help Options:"]],
        examples=[line.removeprefix("  ") for line in sections["Examples:"]])


def read_all(programs: list[Path]) -> list[Help]:
    """Each program, followed by its commands."""
    helps = []
    for program in programs:
        overview = read_help(program)
        helps += [overview, *(read_help(program, command) for command in overview.commands)]
    return helps
