import pytest

from florilegium.model.authors import author_query, keys_of
from florilegium.model.names import parse_people
from florilegium.model.query.tree import Phrase
from florilegium.model.records import Person, Record
from support.library import found, store


@pytest.mark.parametrize(
    "cell",
    [
        *("Doe, J.; Roe, A.B.", "Doe J., Roe A.B.", "Doe J, Roe AB.", "Doe, J. and Roe, A. B.", "Doe, J., Roe, A."),
        *("Doe, Jane (57200000001); Roe, Ann (57200000002)", "Doe-J; Roe-A-B", "Doe, Jane, Roe, Ann"),
        *("J. Doe; A. B. Roe", "J Doe, A.-B. Roe", "Jane K. DoeAnn Roe", "Doe J.K.Roe A.", "Doe, J.\n and Roe, A."),
        *("Doe, J. and\nRoe, A.", "Doe, J.; and Roe, A."),
        *("J. -P. Doe; Yu. A. Roe", "JK Doe, A Roe", "Jane DoeŞule Roe", "Jane Doe M.D., Ph.D.Ann Roe MPH"),
        *(
            "John Doe Jr.Ann Roe",
            "Doe, J. AND Roe, A.",
            "Doe, J.and Roe, A.",
            "Doe, J.//Roe, A.",
            "Doe, J. and Roe,\n A.",
            "['Doe, J.', 'Roe, A.']",
        ),
    ],
)
def test_lists_of_authors(cell):
    assert [who.family for who in parse_people(cell)] == ["Doe", "Roe"]


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("de Roe, Ann B.", ["Ann B. de Roe"]),
        ("García López, Ana María", ["Ana María García López"]),
        ("Doe, John, Jr.", ["John Doe, Jr."]),
        ("Jane Doe, Ann Roe and Bo Li", ["Jane Doe", "Ann Roe", "Bo Li"]),
        ("Ann McDonald Smith", ["Ann McDonald Smith"]),
        ("Ann DeLucaYiFan Wu", ["Ann DeLuca", "YiFan Wu"]),
        ("Heart and Lung Study Group", ["Heart and Lung Study Group"]),
        ("Tide and Wave Administration", ["Tide and Wave Administration"]),
        ("Doe JA, Tide Study Group", ["JA Doe", "Tide Study Group"]),
        ("Doe JA and the Tide Study Group", ["JA Doe", "the Tide Study Group"]),
        ("Doe JAMC, Roe B", ["Doe JAMC", "B Roe"]),
        ("Doe, J. A., Jr., Roe, A.", ["J. A. Doe, Jr.", "A. Roe"]),
        ("Doe J，Roe A", ["J Doe", "A Roe"]),
        ("张三，李四；王五", ["张三", "李四", "王五"]),
    ],
)
def test_names_that_look_like_lists(cell, names):
    assert [who.name for who in parse_people(cell)] == names


@pytest.mark.parametrize(
    ("cell", "families"),
    [
        ("A. De Luca; M. García López; И. И. Иванов", ["De Luca", "García López", "Иванов"]),
        ("J. Craig Doe; Ann Roe", [None, None]),
        ("LI Ming; WU Gang", [None, None]),
        ("NHS England", [None]),
        ("Doe J; NHS England", ["Doe", None]),
        ("Doe III, John B. and Roe, Ann", ["Doe III", "Roe"]),
        ("Doe, J., Roe, A. and Poe, B.", ["Doe", "Roe", "Poe"]),
    ],
)
def test_the_rest_of_a_list_tells_how_to_read_a_name(cell, families):
    assert [who.family for who in parse_people(cell)] == families


def test_a_list_with_family_names_first():
    people = parse_people("Doe Jane, Roe Ann B, van der Berg Jo, Le Minh, Poe Al, Jr, Tide Group", family_first=True)
    assert [(who.family, who.given) for who in people] == [
        *(("Doe", "Jane"), ("Roe", "Ann B"), ("van der Berg", "Jo"), ("Le", "Minh"), ("Poe", "Al, Jr"), (None, None))
    ]


PEOPLE = {
    "a": Person("Robert E O'Connor", "O'Connor", "Robert E"),
    "b": Person("O'Connor RE"),
    "c": Person("Rita O’Connor"),
    "d": Person("Xin Li", "Li", "Xin"),
    "e": Person("Li Xu", "Xu", "Li"),
    "f": Person("Li XY"),
    "g": Person("John Wu", "Wu", "John"),
    "h": Person("Wei John", "John", "Wei"),
    "i": Person("J. Craig van der Berg, Jr.", "van der Berg", "J. Craig, Jr."),
    "j": Person("The Very Long Named Invented Working Party on Tides Study Group"),
    "k": Person("Gabriel García Márquez", "García Márquez", "Gabriel"),
    "l": Person("Xiao-Ming Zhao", "Zhao", "Xiao-Ming"),
    "m": Person("Xiaoming Zhao", "Zhao", "Xiaoming"),
    "n": Person("Jan Anton Maria Cor Visser", "Visser", "Jan Anton Maria Cor"),
    "o": Person("JAMC Visser", "Visser", "JAMC"),
    "p": Person("Visser JAMC"),
}
FOUND = {
    **dict.fromkeys(("O'Connor RE", "O'Connor, R. E.", "R. E. O'Connor", "o'connor re", "Robert E O'Connor"), "ab"),
    "O'Connor R": "abc",
    "O'Connor": "abc",
    "O'Connor E": "",
    "Li X": "df",
    "li x": "df",
    "Li XY": "f",
    "Li": "def",
    "Wu, John": "g",
    "John Wu": "g",
    "WU JOHN": "g",
    "John W": "h",
    **dict.fromkeys(("van der Berg JC", "Berg J", "Craig van der Berg", "van der Berg", "Berg JC Jr"), "i"),
    "Tides Study Group": "j",
    **dict.fromkeys(("Zhao, Xiaoming", "Xiao-Ming Zhao", "Zhao Xiao Ming"), "lm"),
    "Zhao, Xiaodong": "",
    **dict.fromkeys(("Visser JAMC", "Visser JA", "Visser J.A.M.C."), "nop"),
    "Visser JB": "",
    "Wu Jr, John": "g",
    **dict.fromkeys(("Garcia Marquez G", "García G", "Márquez, Gabriel", "garcia marquez"), "k"),
}


def test_whom_a_typed_name_finds():
    assert {
        typed: "".join(key for key, who in PEOPLE.items() if author_query(typed).matches(who)) for typed in FOUND
    } == FOUND


async def test_the_library_finds_the_same(library):
    await store(library, *(Record("pub", key, authors=(who,)) for key, who in PEOPLE.items()))
    assert {typed: "".join(sorted(await found(library, Phrase(typed, "author")))) for typed in FOUND} == FOUND


@pytest.mark.parametrize(
    ("typed", "surnames"),
    [("Wu, John", ("Wu",)), ("Li X", ("Li",)), ("van der Berg J", ("Berg",)), ("Wei Zhou", ("Wei", "Zhou"))],
)
def test_the_words_that_a_source_is_asked_for(typed, surnames):
    assert author_query(typed).surnames == surnames


def test_the_short_way_with_a_usual_name_gives_the_same_keys():
    assert keys_of(Person("Ada Lind", "Lind", "Ada")) == keys_of(Person("Adá Lind", "Lind", "Adá"))
