"""Whatever points into the manual, or from it into the tree, finds its target."""

import re
import unittest

from pages import ROOT, Page, all_pages

SOURCES = "coupler docs examples harness include reports suites tests tools"


class Links(unittest.TestCase):
    def test_links_and_anchors_exist(self) -> None:
        for page in all_pages():
            for link in page.links():
                with self.subTest(f"{page.path}: {link}"):
                    name, _, anchor = link.partition("#")
                    target = page.path.parent / name if name else page.path
                    self.assertTrue(target.exists())
                    if anchor:
                        self.assertIn(anchor, Page(target).anchors())

    def test_each_page_is_linked_from_the_one_above(self) -> None:
        for page in all_pages()[1:]:
            topic = page.path.parent
            above = Page(ROOT / "README.md" if topic == ROOT / "docs" else topic.with_suffix(".md"))
            linked = {above.path.parent / link.partition("#")[0] for link in above.links()}
            with self.subTest(str(page.path)):
                self.assertTrue(page.path in linked, f"{above.path} does not link to it")

    def test_paths_in_the_prose_exist(self) -> None:
        path = re.compile(rf"(?:{SOURCES.replace(' ', '|')})/[a-z0-9_./-]*")
        for page in all_pages():
            for span in filter(path.fullmatch, page.spans()):
                with self.subTest(f"{page.path}: {span}"):
                    self.assertTrue((ROOT / span).exists())

    def test_pages_that_the_code_names_exist(self) -> None:
        files = (file for top in SOURCES.split() for file in (ROOT / top).rglob("*"))
        for file in filter(lambda file: file.is_file(), files):
            for name in re.findall(rb"\bdocs/[a-z0-9/-]+\.md", file.read_bytes()):
                with self.subTest(f"{file}: {name.decode()}"):
                    self.assertTrue((ROOT / name.decode()).exists())
