# The record is invented.
RECORD = """TY  - JOUR
TI  - Tides and the sleep of crabs on the shores of an invented island
AU  - Roe, A.
PY  - 2020
JO  - J Tides
VL  - 12
SP  - {}
ER  -
"""


def test_the_commands_list_and_dismiss_a_pair(run, configure, tmp_path):
    configure(library={"samples": False})
    (tmp_path / "a.ris").write_text(RECORD.format("123-129") + RECORD.format("457-468"))
    assert run("import", "a.ris").code == 0
    reason, first, second, total = run("library", "duplicates").out.splitlines()
    assert reason.endswith("but the pages differ.")
    assert (first.endswith("12 123-129"), total) == (True, "1 pair to join or dismiss.")
    assert run("library", "dismiss", first.split()[0], second.split()[0]).out == "Marked 2 documents as distinct.\n"
    assert run("library", "duplicates").out == "There are no possible duplicates.\n"
