"""What people call the columns of an edge list."""

import re

_PLAIN_ENDS = [
    ("source", "target"),
    ("from", "to"),
    *((start, end) for start in ("src", "source") for end in ("dst", "dest", "destination")),
    *(("src", end) for end in ("tgt", "trg", "target")),
    *((start, end) for start in ("origin", "orig") for end in ("destination", "dest")),
    ("sender", "receiver"),
    ("sender", "recipient"),
]
# These could as well be the ids of vertices, so they make a header only with other evidence.
_OTHER_ENDS = [
    ("start", "end"),
    ("tail", "head"),
    ("parent", "child"),
    ("left", "right"),
    ("follower", "followee"),
    ("follower", "followed"),
    ("caller", "callee"),
    ("citing", "cited"),
    ("payer", "payee"),
    ("1", "2"),
    ("a", "b"),
    ("u", "v"),
    ("i", "j"),
]
_COLUMN_NAME = re.compile(r"[\w#:][\w .:()-]+")
_ID_WORDS = {"id", "node", "vertex"}
_ATTRIBUTES = re.compile(
    "weight|value|count|score|amount|cost|distance|rating|type|kind|relation|interaction|date|time|"
    "timestamp|year|lat|latitude|lon|lng|longitude|port|unnamed|index"
)
_BEINGS = re.compile("user|person|people|member|actor|author|customer")
_THINGS = re.compile("item|product|movie|film|book|paper|page|group|company")
_NOUNS = re.compile(
    f"{_BEINGS.pattern}|{_THINGS.pattern}|id|node|vertex|name|label|friend|character|account|city|"
    "airport|gene|protein|neighbou?r|col|column"
)


def words(name: str) -> list[str]:
    """`FromNodeId` and `from_node_id` are both from, node, id."""
    return [word.lower() for word in re.findall(r"\d+|[A-Z]+(?![a-z])|[^\W\d_][a-z]*", name[:80])]


def end_columns(names: list[str]) -> list[tuple[int, int]]:
    """The best pairs of names that differ as the ends of an edge do, like `id_1` and `id_2`."""
    pairs = sorted(set(_pairs(names, _PLAIN_ENDS) or _pairs(names, _OTHER_ENDS)))
    return [(start, end) for qualified, start, end in pairs if qualified == pairs[0][0]]


def is_plain_header(cells: list[str]) -> bool:
    """Whether these cells name the ends of an edge beyond reasonable doubt."""
    return any(not qualified for qualified, _, _ in _pairs(cells, _PLAIN_ENDS))


def sounds_like_header(cells: list[str]) -> bool:
    if pairs := end_columns(cells):
        return all(_COLUMN_NAME.fullmatch(cells[column]) for column in pairs[0])
    return all(_COLUMN_NAME.fullmatch(cell) and _mentions(cell, _NOUNS) for cell in cells[:2])


def is_all_vocabulary(name: str) -> bool:
    """Whether every word of the name is one that headers use."""
    ends = {word for pair in _PLAIN_ENDS + _OTHER_ENDS for word in pair}
    return all(word in ends or _NOUNS.fullmatch(word) for word in words(name))


def is_attribute(name: str) -> bool:
    """Whether a column says something about an edge, rather than naming an end."""
    return not name or _mentions(name, _ATTRIBUTES)


def names_two_kinds(names: list[str]) -> bool:
    """Whether the columns are like `user_id` and `movie_id`, each numbered on its own."""
    return all(any(_mentions(name, kind) for name in names) for kind in (_BEINGS, _THINGS))


def _mentions(name: str, vocabulary: re.Pattern[str]) -> bool:
    return any(map(vocabulary.fullmatch, words(name)))


def _pairs(names: list[str], ends: list[tuple[str, str]]) -> list[tuple[bool, int, int]]:
    """(whether the names say more than "id", one column, the other) for each such pair."""
    columns: dict[tuple[str, ...], int] = {}
    for column, name in enumerate(names[:200]):
        if not is_attribute(name):
            columns.setdefault(tuple(words(name)), column)
    return [
        (not _ID_WORDS.issuperset(set(name) - {start}), column, columns[twin])
        for name, column in columns.items()
        for start, end in ends
        if start in name and (twin := tuple(end if w == start else w for w in name)) in columns
    ]
