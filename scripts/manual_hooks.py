"""MkDocs hooks that make a site of pages which are written to be read in the repository.

The README becomes the first page, files outside docs/ that a page links to join the site, and formulas in GitHub's
notation become MathML, which browsers draw without a script.
"""

import html
import logging
import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.structure.files import File
from mkdocs.structure.nav import Link

ROOT = Path(__file__).resolve().parent.parent
PAGES_AT_ROOT = {"index.md": "README.md", "contributing.md": "CONTRIBUTING.md"}
API_REFERENCE = "api/index.html"
LOCAL_LINK = re.compile(r"(?<=\]\()(?![a-z]+:)([^)#\s]+)(?=[)#])")
INLINE_FORMULA = re.compile(r"\$<code>(.*?)</code>\$", re.DOTALL)
DISPLAY_FORMULA = re.compile(r'<div class="math">(.*?)</div>', re.DOTALL)

log = logging.getLogger("mkdocs.hooks")


def place_in_site(path: Path) -> str:
    if path.is_relative_to(ROOT / "docs"):
        return path.relative_to(ROOT / "docs").as_posix()
    name = path.relative_to(ROOT).as_posix()
    for page, source in PAGES_AT_ROOT.items():
        if name == source:
            return page
    # Browsers show a .txt, and would download a .toml.
    return f"source/{name}" if path.suffix == ".ipynb" else f"source/{name}.txt"


def source_of(page: str) -> Path:
    return ROOT / PAGES_AT_ROOT.get(page, f"docs/{page}")


def on_files(files: Any, config: Any) -> None:
    for page, source in PAGES_AT_ROOT.items():
        files.append(File.generated(config, page, abs_src_path=str(ROOT / source)))
    for page in files.documentation_pages():
        for link in LOCAL_LINK.findall(page.content_string):
            path = (source_of(page.src_uri).parent / link).resolve()
            if path.is_file() and files.get_file_from_path(place_in_site(path)) is None:
                files.append(File.generated(config, place_in_site(path), abs_src_path=str(path)))


def on_nav(nav: Any, **_: Any) -> None:
    reference = next(section for section in nav if section.title == "Reference")
    reference.children.append(Link("C++ API", API_REFERENCE))


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    folder = source_of(page.file.src_uri).parent

    def moved(link: re.Match[str]) -> str:
        path = (folder / link[1]).resolve()
        return place_in_site(path) if path.is_file() else link[1]

    return LOCAL_LINK.sub(moved, markdown)


def on_page_content(content: str, page: Any, **_: Any) -> str:
    def mathml(formula: re.Match[str], display: str) -> str:
        converted: str = convert(html.unescape(formula[1]), display=display)
        # The converter passes on a command that it does not know.
        if unknown := re.search(r"\\[A-Za-z]+", converted):
            log.warning("%s: a formula has the unknown command %s", page.file.src_uri, unknown[0])
        return converted

    content = INLINE_FORMULA.sub(lambda formula: mathml(formula, "inline"), content)
    content = DISPLAY_FORMULA.sub(lambda formula: f"<p>{mathml(formula, 'block')}</p>", content)
    mention = f"<code>site/{API_REFERENCE}</code>"
    return content.replace(mention, f'<a href="{API_REFERENCE}">{mention}</a>')
