import pytest

from florilegium.formats.latex import from_latex
from florilegium.model.emails import without_emails


@pytest.mark.parametrize(
    "spelling",
    [
        *("2020-03-15", "2020/03/15/", "2020/3/15 06:00", "20200315", "15.03.2020", "15/03/2020", "3/15/2020"),
        *("3/15/20", "15-Mar-20", "15 March 2020", "March 15, 2020", "2020 Mar 15", "15. März 2020", "43905"),
        "2020-03-15T10:00:00Z",
    ],
)
def test_dates_in_any_spelling(read, spelling):
    [record] = read(f"title\tdate\nA\t{spelling}\n")
    assert (record.year, record.date, read.warnings) == (2020, "2020-03-15", [])


def test_an_ambiguous_date_is_not_guessed(read):
    [record] = read("title,date\nA,01/02/2020\n")
    assert (record.year, record.date, record.extras) == (2020, None, (("csv:date", "01/02/2020"),))
    assert "01/02/2020" in read.warnings[0]


@pytest.mark.parametrize(
    ("text", "public"),
    [
        ("Example University, UK. Electronic address: j.o'doe@example.org.", "Example University, UK."),
        ("Leeds; email: a@example.org; b@example.org", "Leeds"),
        ("Jane <j@example.org> and Ann (a@example.org) wrote", "Jane and Ann wrote"),
        ("Lab, {jane, ann}@example.org", "Lab"),
        ("Lab jane [at] example.org", "Lab"),
        ("https://example.org/@jane.doe and tool@1.2", "https://example.org/@jane.doe and tool@1.2"),
    ],
)
def test_addresses_are_taken_out(text, public):
    assert without_emails(text) == public


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"\v{S}koda, Fran\c cois, {\L}ukasz, Erd\H{o}s, \'{\i}, \o re", "Škoda, François, Łukasz, Erdős, í, øre"),
        (r"$\beta$-catenin in \emph{C. elegans} and {\it E.~coli}", "β-catenin in C. elegans and E. coli"),
        (r"H$_2$O \& 50% of \$5", "H2O & 50% of $5"),
        (r"p\textless{}0.05, n{\textgreater}3, a \textbar{} b, x\textunderscore y", "p<0.05, n>3, a | b, x_y"),
        (r"rule\hyphen based, and\slash or, p {\textbackslash}textless 1", "rule-based, and/or, p < 1"),
        (r"10$^{6}$, $2\times10^{-3}$, 10\textsuperscript{4}, $\frac{1}{2}$", "10⁶, 2×10⁻³, 10⁴, 1/2"),
        (r"\href{https://example.org}{A site}, \enquote{a {B}}, \textcolor{red}{c}\emph{}", "A site, “a B”, c"),
        (r"p\unheardof{}0.05", r"p\unheardof{}0.05"),
        ("from $5 to $10, or ~7", "from $5 to $10, or ~7"),
    ],
)
def test_latex(latex, text):
    assert from_latex(latex) == text
