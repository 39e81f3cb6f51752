import pytest
from hypothesis import given

from florilegium.model.markup import plain, plain_line
from support.papers import mangled

TEXTS = {
    "<jats:title>ABSTRACT</jats:title> <jats:p>One.</jats:p><jats:p>Two.</jats:p>": "One.\nTwo.",
    '<jats:sec id="a"><jats:title>Aim</jats:title><jats:p>H<jats:sub>2</jats:sub>O</jats:p></jats:sec>': "Aim: H2O",
    "<p>One.</p><title>Summary.</title><p>Two.</p><title/><p>Three.</p>": "One.\nSummary. Two.\nThree.",
    "&lt;p&gt;R&amp;amp;D&#8217;s&lt;/p&gt;": "R&D’s",
    "<p>a<b and c>d, p &lt; 0.05, List<T>, x&y=1&copy=2": "a<b and c>d, p < 0.05, List<T>, x&y=1&copy=2",
    '<p>See <jats:ext-link xlink:href="https://example.org/?a>b">this</jats:ext-link>.</p>': "See this.",
    "<alternatives><tex-math>$x$</tex-math><mml:math><mml:mi>x</mml:mi></mml:math></alternatives> grows": "x grows",
    "<jats:tex-math><![CDATA[$x$]]></jats:tex-math> grows": "$x$ grows",
    "<jats:list><jats:list-item><p>a</p></jats:list-item><jats:list-item>b</jats:list-item></jats:list>": "a\nb",
    "<jats:title>Abstract</jats:title><jats:p/>": None,
}


def test_jats_becomes_text():
    assert {markup: plain(markup) for markup in TEXTS} == TEXTS


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("A link between<i>Vibrio</i>Infection and tides", "A link between Vibrio Infection and tides"),
        ("Against<i>Vibrio fischeri</i>and<i>E. coli</i>K12", "Against Vibrio fischeri and E. coli K12"),
        ("Spaces between<i>Vibrio</i>cells <i>in vivo</i>", "Spaces between Vibrio cells in vivo"),
        ("An Ant,<i>Atta texana</i>Buckley", "An Ant, Atta texana Buckley"),
        ("Load of<i>β</i>-Cells", "Load of β-Cells"),
        ("PPAR<i>γ</i>Agonists", "PPARγ Agonists"),
        ("Up to<math><mn>1.5</mn></math>of IL-1<i>β</i>levels", "Up to 1.5 of IL-1β levels"),
        ("Sites in<i>p53</i>genes", "Sites in p53 genes"),
        ("<scp>T</scp>ides: an<scp>R</scp>package for<scp>C</scp>hina", "Tides: an R package for China"),
        ("Rising CO<sub>2</sub>levels and AT<sub>1</sub>Receptors", "Rising CO2 levels and AT1 Receptors"),
        ("In the<mml:math><mml:mi>N</mml:mi><mml:mo>=</mml:mo><mml:mn>8</mml:mn></mml:math>shell", "In the N=8 shell"),
    ],
)
def test_words_that_lost_their_spaces_come_apart(markup, text):
    assert plain_line(markup) == text


@pytest.mark.parametrize(
    "word",
    [
        *("CO<sub>2</sub>", "Al<sub>2</sub>O<sub>3</sub>", "CH<sub>3</sub>Cl", "<sup>18</sup>F-FDG", "p<i>K</i>a"),
        *("<i>Eco</i>RI", "<i>Hin</i>dIII", "Tn<i>5</i>", "IS<i>6110</i>", "Δ<i>lacZ</i>", "NF-<i>κ</i>B"),
        *("1<i>H</i>-indole", "<i>trans</i>membrane", "<b>T</b>he", "<i>N</i>,<i>N</i>-dimethyl", "<i>n</i>th"),
    ],
)
def test_one_word_stays_whole(word):
    whole = "".join(part.partition(">")[2] if ">" in part else part for part in word.split("<"))
    assert (plain_line(word), plain_line(f"On {word} today")) == (whole, f"On {whole} today")


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("Clams (\n  <i>Tridacna</i>\n  ) and\n  <i>Ostrea</i>\n  .", "Clams (Tridacna) and Ostrea."),
        ("H\n  <sub>2</sub>\n  O and CO\n  <sub>2\n </sub>\n  in air", "H2O and CO2 in air"),
        ("Ca\n  <sup>2+</sup>\n  with\n  <sup>89</sup>\n  Zr", "Ca2+ with 89Zr"),
        ("   Pain in   <italic>C. elegans</italic>   larvae  ", "Pain in C. elegans larvae"),
        ("The <math>\n <mi>D</mi>\n <mtext>max</mtext>\n</math> rule", "The Dmax rule"),
        ("2×10<sup>6</sup> cells, p = 10<sup>-8</sup>", "2×10⁶ cells, p = 10⁻⁸"),
        ("Tides<subtitle>A history</subtitle>", "Tides: A history"),
        ("One\x13two\x00\ufeff", "One two"),
        ("The <b> element, if a<b and p>1", "The <b> element, if a<b and p>1"),
        ("if a<b and p>1 in <i>vivo</i>", "if a<b and p>1 in vivo"),
    ],
)
def test_layout_goes_and_text_stays(markup, text):
    assert plain_line(markup) == text


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("<span class=italic>Atta</span> and <a href=http://example.org/a>tides</a>", "Atta and tides"),
        ("On <cite>Tides</cite>, <s>old</s> <abbrev>DNA</abbrev> and <it>Atta</it>", "On Tides, old DNA and Atta"),
        ('Of<Emphasis Type="Italic">Atta texana</Emphasis>in CO<Subscript>2</Subscript>', "Of Atta texana in CO2"),
        ("<ce:para>One.</ce:para><Para>Two.</Para>Three<hr/>Four", "One.\nTwo.\nThree\nFour"),
        ('<style>p{color:red}</style><p>Ebb <img src="x.gif"> tide</p>', "Ebb tide"),
        ("<math><semantics><mi>x</mi><annotation-xml><ci>x</ci></annotation-xml></semantics></math> rays", "x rays"),
        ("<i>Atta texana, cut sho", "Atta texana, cut sho"),
        ("Slip of <a> and <c> dislocations in <i>hcp</i> metals", "Slip of <a> and <c> dislocations in hcp metals"),
        ("Uptake of<sup>13</sup>C by sp<sup>3</sup>C", "Uptake of 13C by sp3C"),
    ],
)
def test_any_element_that_is_closed_is_markup(markup, text):
    assert plain(markup) == text


@pytest.mark.parametrize(
    ("markup", "text"),
    [
        ("2<sup>10</sup>, 10<sup>+5</sup> and 10<sup>4.5</sup>", "2¹⁰, 10⁺⁵ and 10^4.5"),
        ("<m:math><m:msup><m:mn>10</m:mn>\n<m:mrow><m:mo>−</m:mo><m:mn>6</m:mn></m:mrow></m:msup></m:math>", "10⁻⁶"),
        ("Spin-<math><mfrac><mn>1</mn><mn>2</mn></mfrac></math> chains", "Spin-1/2 chains"),
        ("<mfrac><mrow><mi>a</mi><mo>+</mo><mn>1</mn></mrow><msup><mn>2</mn><mn>3</mn></msup></mfrac>", "(a+1)/2³"),
        ("<math><msup><mrow/><mn>13</mn></msup><mi>C</mi></math>", "13C"),
    ],
)
def test_two_numbers_never_become_one(markup, text):
    assert plain(markup) == text


def test_the_lines_of_a_file_are_paragraphs():
    assert plain("R&amp;D.\nOn <i>tides</i>.", keep_lines=True) == "R&D.\nOn tides."


@given(mangled("".join(TEXTS), ["<", ">", "&", '"', "<title>", "</p>", "&#xD800;", "&#0;"]))
def test_any_markup_gives_text(markup):
    assert "Two" in plain(f"{markup}</p></p><p>Two</p>").encode().decode()
