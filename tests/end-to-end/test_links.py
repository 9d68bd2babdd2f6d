"""The pages' links lead somewhere, and the README leads to every page."""
import re

import pytest

from programs import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose(page):
    return re.sub(r"^ *```.*?^ *```$", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def links(page):
    """Each is a file, and an anchor or ''."""
    targets = re.findall(r'(?:\]\(|src=")(?!\w+:)([^)"#]*)#?([^)"]*)', prose(page))
    return [((page.parent / name).resolve() if name else page, anchor) for name, anchor in targets]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_resolves(page):
    assert not [(file, anchor) for file, anchor in links(page)
                if not file.exists() or (anchor and anchor not in anchors(file))]


def test_the_readme_lists_every_page():
    assert not set(PAGES[1:]) - {file for file, _ in links(PAGES[0])}


def test_the_architecture_names_every_folder_of_the_code():
    text = (ROOT / "docs" / "architecture.md").read_text()
    folders = {file.parent for top in ["common", "protocol", "modeler", "renderer", "tools"]
               for file in (ROOT / top).glob("*/*.[ch]")}
    assert folders and not [folder for folder in folders if f"`{folder.name}/`" not in text]
