"""Let MkDocs build pages whose links were written for the repository.

MkDocs sees only docs/. So the README becomes the home page, each linked file outside docs/ becomes
a page that lists it, and links are pointed at those pages. A link to nothing is left as it is, for
the strict build to refuse.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File, InclusionLevel

ROOT = Path(__file__).parents[2]
LINKED_PATH = re.compile(r"(?<=\]\()[\w./-]+(?=[)#])")


def path_in_repository(page, link):
    folder = "" if page == "index.md" else posixpath.dirname(f"docs/{page}")
    return posixpath.normpath(posixpath.join(folder, link))


def path_in_site(path):
    if path == "README.md":
        return "index.md"
    return path.removeprefix("docs/") if path.startswith("docs/") else f"listings/{path}.md"


def on_files(files, config):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "index.md", content=readme))
    linked = {
        path_in_repository(page.src_uri, link)
        for page in files.documentation_pages()
        for link in LINKED_PATH.findall(page.content_string)
    }
    for path in sorted(linked):
        source, page = ROOT / path, path_in_site(path)
        if source.is_file() and page.startswith("listings/"):
            code = source.read_text(encoding="utf-8")
            listing = f"# `{path}`\n\n````{source.suffix[1:]}\n{code}\n````\n"
            hidden = InclusionLevel.NOT_IN_NAV
            files.append(File.generated(config, page, content=listing, inclusion=hidden))
    return files


def on_page_markdown(markdown, page, config, files):
    here = page.file.src_uri

    def point_into_site(link):
        path = path_in_repository(here, link[0])
        if not (ROOT / path).is_file():
            return link[0]
        return posixpath.relpath(path_in_site(path), posixpath.dirname(here) or ".")

    return markdown if here.startswith("listings/") else LINKED_PATH.sub(point_into_site, markdown)
