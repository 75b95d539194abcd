"""The manual's links lead somewhere, and every page can be found."""
import re

from harness import SOURCE

README = SOURCE / "README.md"
DOCS = SOURCE / "docs"


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text())


def links(page):
    """Each relative link, as the file that it names and its anchor."""
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    for target in re.findall(r"\]\((?!\w+:)([^)]*)\)", text):
        path, _, anchor = target.partition("#")
        yield (page.parent / path if path else page).resolve(), anchor


def anchors(page):
    """As GitHub makes them from the headings."""
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"(?m)^#+ (.*)", prose(page))}


def unlinked(directory, index):
    pages = {page.resolve() for page in directory.glob("*.md")}
    assert pages
    return pages - {path for path, _ in links(index)}


def test_every_link_and_anchor_resolves():
    assert [f"{page.name}: {path.name}#{anchor}"
            for page in [README, *DOCS.rglob("*.md")] for path, anchor in links(page)
            if not path.exists() or anchor and anchor not in anchors(path)] == []


def test_the_readme_lists_every_page():
    assert not unlinked(DOCS, README)


def test_the_catalogue_lists_every_built_in_modules_page():
    assert not unlinked(DOCS / "modules", DOCS / "catalogue.md")
