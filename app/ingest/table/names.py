"""What people call the columns of an edge list."""

import re

NAME_THE_COLUMNS = "name its ends' columns, as in source_column=1 and target_column=2"

_TOTAL = re.compile(r"(?i:(grand )?totals?|sum|summe|gesamt):?|All")
_PLAIN_ENDS = [
    ("source", "target"),
    ("from", "to"),
    *((start, end) for start in ("src", "source") for end in ("dst", "dest", "destination")),
    *(("src", end) for end in ("tgt", "trg", "target")),
    *((start, end) for start in ("origin", "orig") for end in ("destination", "dest")),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("subject", "object"),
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
    ("von", "nach"),
    ("quelle", "ziel"),
    ("origen", "destino"),
    ("origem", "destino"),
    ("first", "second"),
    ("h", "t"),
    ("s", "o"),
    ("1", "2"),
    ("a", "b"),
    ("u", "v"),
    ("i", "j"),
]
_COLUMN_NAME = re.compile(r"[\w#:][\w .:()-]+")
_ID_WORDS = {"id", "node", "vertex"}
_END_WORDS = {word for pair in _PLAIN_ENDS + _OTHER_ENDS for word in pair}
_ATTRIBUTES = re.compile(
    "weight|value|count|score|amount|cost|distance|rating|type|kind|relation|interaction|date|time|"
    "timestamp|year|lat|latitude|lon|lng|longitude|port|unnamed|index|predicate|relationship"
)
_ROLES = re.compile(
    r"(friend|neighbou?r|follow|manag|supervis|mentor|referr|relat|link|connect|adjacen|cit(?=e|in|a)"
    r"|depend|success|predecess|repl|mention|retweet|trust|co-?author|collaborat|invit|rate(?=r|e))"
    r"\w*|(parent|child|boss|other|partner|peer|contact|spouse|ego|alter|winner|loser|home|away|next"
    r"|prev|previous|lender|borrower|buyer|seller|reference|father|mother|opponent|report|arrival"
    r"|departure|upstream|downstream|bait|prey|know|regulator|in|out|row|col|column)s?"
)
"""Words for what one end is to the other. Both ends are then things of one kind."""
_PEOPLE = (
    "user|person|people|member|actor|author|customer|client|student|employee|player|reader|"
    "visitor|reviewer|patient|developer|director|worker|voter|account|hero|character|cook"
)
_THINGS = [
    *("item|product|sku|asin", "movie|film|title|show|anime|video", "book|isbn", "paper|article"),
    *("page|url|site", "group|club|team|community", "company|firm|business|organi[sz]ation"),
    *("course|class", "song|track", "artist", "album", "playlist", "game", "tag|hashtag|keyword"),
    *("genre|category|topic", "project|repo|repository", "event", "order|basket", "store|shop"),
    *("post|tweet", "comment", "forum", "venue|restaurant|hotel", "recipe|dish", "ingredient"),
    *("job|task", "skill", "drug|compound", "disease", "gene|protein", "document|doc", "word|term"),
    *("comic", "city|airport|station", "country", "university|school", "place|location"),
]
_KINDS = [re.compile(f"({kind})s?") for kind in (_PEOPLE, *_THINGS)]
_OTHER_NOUNS = "id|node|vertex|name|label|entity|var|field"
_NOUNS = re.compile(f"({'|'.join([_PEOPLE, *_THINGS, _OTHER_NOUNS])})s?|{_ROLES.pattern}")
_NEO4J = re.compile(r"(?i).*:(?:START|END)_ID\s*(?:\((.+)\))?")
_LDBC = re.compile(r"([A-Z][A-Za-z]{2,})\d?\.id(?:\.\d)?")


def words(name: str) -> list[str]:
    """`FromNodeId` and `from_node_id` are both from, node, id."""
    found = [word.lower() for word in re.findall(r"\d+|[A-Z]+(?![a-z])|[^\W\d_][a-z]*", name[:80])]
    if found and found[-1].endswith("id"):  # USERID
        stem = found[-1][:-2]
        if len(stem) > 2 and (stem in _END_WORDS or _NOUNS.fullmatch(stem)):
            return [*found[:-1], stem, "id"]
    return found


def end_columns(names: list[str]) -> list[tuple[int, int]]:
    """The best pairs of names that differ as the ends of an edge do, like `id_1` and `id_2`."""
    if declared := _declared_ends(names[:200]):
        return [declared]
    pairs = sorted(set(_pairs(names, _PLAIN_ENDS) or _pairs(names, _OTHER_ENDS)))
    return [(start, end) for qualified, start, end in pairs if qualified == pairs[0][0]]


def _declared_ends(names: list[str]) -> tuple[int, int] | None:
    """Neo4j's `:START_ID` and `:END_ID`, whatever else their names hold."""
    marked = [(at, name.upper()) for at, name in enumerate(names) if _NEO4J.fullmatch(name[:200])]
    starts = [at for at, name in marked if ":START_ID" in name]
    ends = [at for at, name in marked if ":END_ID" in name]
    return (starts[0], ends[0]) if starts and ends else None


def is_plain_header(cells: list[str]) -> bool:
    """Whether these cells name the ends of an edge beyond reasonable doubt."""
    plain = any(not qualified for qualified, _, _ in _pairs(cells, _PLAIN_ENDS))
    return plain or _declared_ends(cells[:200]) is not None


def names_an_edge(cells: list[str]) -> bool:
    """Whether these are an edge's ends and attributes, rather than vertices such as a, b and c."""
    others = [name for name in cells if not is_attribute(name) and words(name) != ["id"]]
    if is_plain_header(cells) or (len(others) == 2 and end_columns(others)):
        return True
    two = [name for name in cells[:2] if len(name) > 1 and not re.search(r"\d", name)]
    return len(two) == 2 and (bool(end_columns(two)) or (is_thing(two[0]) and is_role(two[1])))


def sounds_like_header(cells: list[str]) -> bool:
    if pairs := end_columns(cells):
        return all(_COLUMN_NAME.fullmatch(cells[column]) for column in pairs[0])
    return all(_COLUMN_NAME.fullmatch(cell) for cell in cells[:2]) and (
        all(_mentions(cell, _NOUNS) for cell in cells[:2])
        or any(re.fullmatch(r"(?i)(neighbou?r|friend|follower)s?", cell) for cell in cells[1:2])
    )


def is_all_vocabulary(name: str) -> bool:
    """Whether every word of the name is one that headers use."""
    return all(word in _END_WORDS or _NOUNS.fullmatch(word) for word in words(name))


def is_attribute(name: str) -> bool:
    """Whether a column says something about an edge, rather than naming an end."""
    return not name or _mentions(name, _ATTRIBUTES)


def is_measure(name: str) -> bool:
    return bool(re.fullmatch(r"(?i)weight|count|score|amount|age|size|price|degree", name))


def is_total(name: str) -> bool:
    return _TOTAL.fullmatch(name) is not None


def is_key(name: str) -> bool:
    """Whether a column may name the rows of its table."""
    return bool(re.fullmatch(r"(?i)id|names?|labels?|nodes?|vertex|index|rows?|unnamed.*", name))


def is_role(name: str) -> bool:
    return _mentions(name, _ROLES)


def is_thing(name: str) -> bool:
    """Whether a column is called after a kind of thing, or is some thing's id."""
    return _mentions(name, _NOUNS) or words(name)[-1:] == ["id"]


def declared_kinds(left: str, right: str) -> tuple[str, str] | None:
    """What the columns hold, by Neo4j's `:START_ID(Cook)` or LDBC's `Person.id`."""
    if (first := _NEO4J.fullmatch(left[:200])) and (second := _NEO4J.fullmatch(right[:200])):
        return first[1] or "id", second[1] or "id"
    if (first := _LDBC.fullmatch(left)) and (second := _LDBC.fullmatch(right)):
        return None if end_columns([left, right]) else (first[1], second[1])
    return None


def two_kinds(left: str, right: str) -> tuple[str, str] | bool | None:
    """The two kinds of thing that these columns number, as `user_id` and `movie_id` do. False if
    they number one kind, and None if their names leave it open."""
    if kinds := declared_kinds(left, right):
        return kinds[0] != kinds[1] and kinds
    one, other = noun(left), noun(right)
    if not (one and other) or one == other or is_role(left) or is_role(right):
        return False
    groups = [
        next((kind for kind in _KINDS if kind.fullmatch(word)), None) for word in (one, other)
    ]
    return (one, other) if all(groups) and groups[0] != groups[1] else None


def noun(name: str) -> str | None:
    """The last word that says what a column holds: `movie` in `liked_movie_id`."""
    plain = (*_ID_WORDS, *_END_WORDS, "ids", "idx", "key", "name", "number", "num", "code")
    telling = [word for word in words(name) if len(word) > 2 and not word.isdecimal()]
    return next((word for word in reversed(telling) if word not in plain), None)


def _mentions(name: str, vocabulary: re.Pattern[str]) -> bool:
    return any(map(vocabulary.fullmatch, words(name)))


def _pairs(names: list[str], ends: list[tuple[str, str]]) -> list[tuple[bool, int, int]]:
    """(whether the names say more than "id", one column, the other) for each such pair."""
    columns: dict[tuple[str, ...], int] = {}
    for column, name in enumerate(names[:200]):
        if not (is_attribute(name) or name.isdecimal()):
            columns.setdefault(tuple(words(name)), column)
    return [
        (not _ID_WORDS.issuperset(set(name) - {start}), column, columns[twin])
        for name, column in columns.items()
        for start, end in ends
        if start in name and (twin := tuple(end if w == start else w for w in name)) in columns
    ]
