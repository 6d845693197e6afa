"""What tools/mutate changes in a C file, and what it counts as caught."""

import runpy
import signal
import unittest
from pathlib import Path

TOOL = runpy.run_path(str(Path(__file__).resolve().parents[2] / "tools/mutate"))


def changes(text: str) -> list[str]:
    return [line.strip() for _, line in TOOL["changes_of"](text)]


def fate(status: int, findings: set[str], frames: str) -> str:
    healthy = TOOL["Outcome"](0, frozenset({"warn:old"}), "usual")
    return str(TOOL["fate_of"](TOOL["Outcome"](status, frozenset(findings), frames), healthy))


class Operators(unittest.TestCase):
    def test_each_operator_is_changed_alone(self) -> None:
        self.assertEqual(changes("if (a <= b &&\n    c->d == true) {"),
                         ["if (a < b &&", "if (a <= b ||", "c->d != true) {", "c->d == false) {"])

    def test_a_number_changes_in_its_lowest_bit(self) -> None:
        self.assertEqual(changes("#define MASK 0x7FU"), ["#define MASK 0x7EU"])
        self.assertEqual(changes("uint16_t crc16[8] = {0};"), ["uint16_t crc16[9] = {0};"])

    def test_assignments_and_calls_are_dropped(self) -> None:
        for statement in ("p->a[i].b = c;", "*value = c;", "send(a, b);", "p->hook(p);", "p->n++;"):
            self.assertEqual(changes(f"    {statement}"), [";"], statement)

    def test_declarations_returns_and_parts_of_statements_stay(self) -> None:
        for text in ("    int a = b;", "    return f(a);", "    const int a =\n        f(b);"):
            self.assertEqual(changes(text), [], text)

    def test_comments_and_strings_stay(self) -> None:
        text = '#include "a/301.h"\n/* a < 3\n   true */\nchar *a = "b + 1"; // 2\nint c = 4;'
        self.assertEqual(list(TOOL["changes_of"](text)), [(5, "int c = 5;")])

    def test_a_survivor_is_found_again_on_the_nearest_line_of_its_kind(self) -> None:
        mutants = TOOL["all_mutants"]({"a.c": "    f();\n\n\n    g();\n    f();"})
        found = TOOL["find_again"]("silent\ta.c:4\tf();\t;\t\n", mutants)
        self.assertEqual(list(found), [("a.c", 5, "f();", ";")])


class Fates(unittest.TestCase):
    def test_only_a_new_finding_catches(self) -> None:
        self.assertEqual(fate(0, {"warn:old"}, "usual"), "silent")
        self.assertEqual(fate(0, {"warn:old"}, "other"), "seen")
        self.assertEqual(fate(0, {"warn:old", "warn:new"}, "other"), "caught")
        self.assertEqual(fate(2, set(), ""), "caught")

    def test_crashes_and_hangs_are_counted_apart(self) -> None:
        self.assertEqual(fate(-signal.SIGSEGV, set(), ""), "crashed")
        self.assertEqual(fate(-signal.SIGXCPU, set(), ""), "hung")
