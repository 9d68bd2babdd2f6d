#!/usr/bin/env python3
"""Writes a man page for each program and command, from its help."""
import argparse
import os
import re
import shutil
import time
from pathlib import Path

from help_text import Help, Option, read_all

# What holds for all programs stands on the first one's page, under these headings.
EXIT_STATUS = {"0": "Done.", "1": "Bad input, or a failure.", "2": "Wrong usage."}
ENVIRONMENT = {
    "CAVEA_CACHE": "The folder of the cache, in place of ~/.cache/cavea; 'off' keeps none.",
    "CAVEA_KERNELS": "The instruction set to render with, in place of the fastest.",
}


def escaped(text: str) -> str:
    """So that a command copied from the page still works."""
    names = {"\\": r"\e", "-": r"\-", "'": r"\(aq", "`": r"\(ga", "~": r"\(ti", "^": r"\(ha"}
    plain = "".join(names.get(letter, letter if letter.isascii() else rf"\[u{ord(letter):04X}]")
                    for letter in text)
    return r"\&" + plain if plain.startswith(".") else plain


def prose(text: str) -> str:
    quoted = re.sub(r"(?<!\w)\\\(aq(.+?)\\\(aq(?!\w)", r"\\fB\1\\fR", escaped(text))
    return re.sub(r"(?<=\w)\\\(aq", "'", quoted)


def bold(text: str) -> str:
    return rf"\fB{escaped(text)}\fR"


def sentence(text: str) -> str:
    return text[0].upper() + text[1:].rstrip(".") + "."


def page_name(program: Help) -> str:
    return program.name.replace(" ", "-")


def reference(program: Help) -> str:
    return bold(page_name(program)) + "(1)"


def gist(program: Help, everything: list[Help]) -> str:
    """A command's line in the overview, or else a program's first clause."""
    for other in everything:
        for command, summary in other.commands.items():
            if program.name == f"{other.name} {command}":
                return summary
    clause = re.split(r"\.(?: |$)|, and | of the ", program.paragraphs[0])[0]
    return clause[0].lower() + clause[1:]


def tagged(entries: dict[str, str]) -> list[str]:
    return [line for tag, text in entries.items() for line in (".TP", tag, prose(text))]


def option_tag(option: Option) -> str:
    flags = ", ".join(bold(flag) for flag in (option.letter, option.flag) if flag)
    return flags + (rf" \fI{escaped(option.value)}\fR" if option.value else "")


def example(line: str) -> list[str]:
    """A remark, which the help sets off by spaces, goes above its command as a comment."""
    command, _, remark = line.partition("  ")
    lines = [f"# {remark.strip()}"] if remark.strip() and command else []
    rest = command or line
    while len(rest) > 70 and (cut := rest.rfind(" -", 0, 69)) > 4:
        lines.append(rest[:cut] + " \\")
        rest = "    " + rest[cut + 1:]
    return [escaped(text) for text in (*lines, rest)]


def page(program: Help, everything: list[Help], files: dict[str, str], footer: str) -> str:
    is_first = program is everything[0]
    related = [other for other in everything if other is not program and " " not in other.name]
    sections = {
        "NAME": [rf"{escaped(page_name(program))} \- {prose(gist(program, everything))}"],
        "SYNOPSIS": [f"{bold(program.name)} {escaped(program.usage)}"],
        "DESCRIPTION": [line for text in program.paragraphs for line in (".PP", prose(text))][1:],
        "COMMANDS": tagged({bold(f"{program.name}-{command}") + "(1)": sentence(summary)
                            for command, summary in program.commands.items()}),
        "OPTIONS": tagged({option_tag(option): option.meaning for option in program.options}),
        "EXAMPLES": [".EX", *(line for text in program.examples for line in example(text)), ".EE"],
        "EXIT STATUS": tagged(EXIT_STATUS) if is_first else [],
        "ENVIRONMENT": tagged({bold(name): text for name, text in ENVIRONMENT.items()
                               if is_first}),
        "FILES": tagged({rf"\fI{escaped(path)}\fR": text for path, text in files.items()
                         if is_first or path.endswith("docs/")}),
        "SEE ALSO": [", ".join(map(reference, related))],
    }
    lines = [f'.TH "{escaped(page_name(program).upper())}" 1 {footer}', ".nh", ".ad l"]
    for heading, body in sections.items():
        lines += [f".SH {heading}", *body] if body else []
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--version", required=True)
    parser.add_argument("--datadir", type=Path, required=True, help="where data is installed")
    parser.add_argument("--output", type=Path, required=True, help="a folder, which is replaced")
    parser.add_argument("programs", type=Path, nargs="+")
    options = parser.parse_args()

    files = {
        f"{options.datadir}/doc/cavea/docs/": "The manual.",
        f"{options.datadir}/doc/cavea/examples/": "Small clients.",
        f"{options.datadir}/cavea/demo/": "The scenes of 'cavea demo', to copy and change.",
        f"{options.datadir}/cavea/materials.csv": "The materials that are built in, as a table.",
        f"{options.datadir}/cavea/cavea-blender.zip": "The add-on for Blender.",
    }
    built = time.gmtime(int(os.environ.get("SOURCE_DATE_EPOCH", time.time())))
    footer = f'{time.strftime("%Y-%m-%d", built)} "cavea {options.version}" "cavea manual"'
    everything = read_all(options.programs)
    shutil.rmtree(options.output, ignore_errors=True)
    options.output.mkdir()
    for program in everything:
        (options.output / f"{page_name(program)}.1").write_text(
            page(program, everything, files, footer))


if __name__ == "__main__":
    main()
