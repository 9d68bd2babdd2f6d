"""Finds the shell commands in the README and the manual."""
import re

from programs import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)

# A scene, limits.conf, JSON, a table or a diagram. Any other block that names no language is shell.
DATA = re.compile(r"[/@{\[]|\w+,|.*─")


def blocks(page):
    """Each is a list of (machine, command). A script is one command, which saves it."""
    found = []
    text = page.read_text()
    for language, body in FENCED.findall(text):
        lines = [line.strip() for line in body.replace("\\\n", "").splitlines()]
        lines = [line for line in lines if line and not line.startswith("#")]
        if body.startswith("#!"):
            name = re.search(r"\w+\.sh\b", text)[0]
            found.append([("desk", f"cat > {name} <<'END'\n{body}END")])
        elif language in ("", "sh", "bash") and not DATA.match(lines[0]):
            prompts = (re.fullmatch(r"(?:(\w+)\$ +)?(.*?)(?: +#.*)?", line) for line in lines)
            found.append([(prompt[1] or "desk", prompt[2]) for prompt in prompts])
    return found


def mentions(page):
    """The programs' commands in running text and tables, many of which are only fragments."""
    spans = re.findall(r"`([^`]+)`", FENCED.sub("", page.read_text()))
    return [" ".join(span.split()) for span in spans
            if re.match(r"(build/)?cavea(-modeler|-renderer)?\s", span)]
