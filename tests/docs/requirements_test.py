"""Each check says where its rule comes from, and each requirement leads to checks that exist."""

import json
import os
import re
import subprocess
import unittest

from pages import ROOT

PAGE = ROOT / "docs/checks/requirements.md"

CLAUSE = r"CiA \d{3}(-\d)? \d+(\.\d+)+, (\d+(\.\d+)*\b|Table \d+|Figure \d+|[Aa]nnex|[Cc]orrigendum)"
TEST_TOOL = r"CiA's (conformance )?test tool"
MANUAL = r"\bmanual\b.*\d"
ASSUMPTION = r"\b[Aa]ssum(es|ed|ption)\b"
SOURCE = re.compile("|".join((CLAUSE, TEST_TOOL, MANUAL, ASSUMPTION)))


def catalogue() -> dict[str, str]:
    checks = json.loads(subprocess.check_output([os.environ["COVET"], "checks", "--json"]))
    return {check["id"]: check["source"] for check in checks}


def generated() -> str:
    return subprocess.check_output([ROOT / "tools/list-requirements"], encoding="utf-8")


class Requirements(unittest.TestCase):
    def test_the_page_is_current(self) -> None:
        is_current = generated() == PAGE.read_text(encoding="utf-8")
        self.assertTrue(is_current, "run tools/list-requirements > docs/checks/requirements.md")

    def test_each_id_is_a_check(self) -> None:
        cells = re.findall(r"\| (`[^|]*`) \|$", generated(), re.MULTILINE)
        named = {name.strip("`") for cell in cells for name in cell.split(", ")}
        self.assertIn("eds.no-errors", named)
        self.assertEqual(named - catalogue().keys(), set())

    def test_each_check_names_its_source(self) -> None:
        vague = [f"{name}: {text}" for name, text in catalogue().items() if not SOURCE.search(text)]
        self.assertFalse(vague, "\n" + "\n".join(vague))

    def test_a_document_without_edition_or_clause_is_no_source(self) -> None:
        for text in ("CiA 301", "CiA 301, object 1017h", "CiA 301 4.2", "CiA 301, 7.2.3"):
            self.assertNotRegex(text, SOURCE)

    def test_each_lint_rule_names_its_source(self) -> None:
        pages = (ROOT / "docs/descriptions.md", ROOT / "docs/descriptions/lint.md")
        sources = {
            rule: source
            for page in pages
            for rules, source in re.findall(r"^\| (`.*?`) \|.*\| (.*) \|$", page.read_text(), re.M)
            for rule in re.findall(r"`([a-z0-9-]+)`", rules)
        }
        call = re.compile(r'cv_(?:builder_error|builder_warn|lint_flag)\([^;"]*"([a-z0-9-]+)"')
        files = (ROOT / "harness/device").rglob("*.c")
        rules = {rule for file in files for rule in call.findall(file.read_text())}
        self.assertIn("mapping-target", rules)
        for rule in rules:
            with self.subTest(rule):
                self.assertRegex(sources.get(rule, ""), SOURCE)
