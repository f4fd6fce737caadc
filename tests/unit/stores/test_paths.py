"""Finding values in a reply's JSON."""

import pytest

from coverprobe.access.stores import parse_source
from coverprobe.access.stores.http.paths import JsonPath
from coverprobe.errors import InvalidRequest

EDGES = {"edges": [{"to": 1, "kind": "friend"}, {"to": 2, "kind": "foe"}]}


@pytest.mark.parametrize(
    ("path", "body", "found"),
    [
        ("", [1, 2], [1, 2]),
        (".meta..total.", {"meta": {"total": 0}}, 0),
        ("*", [], []),
        ("edges.*.to", EDGES, [1, 2]),
        ("*.id", [{"id": 1}, {}, None], [1, None, None]),
        ("rows.*.0", {"rows": [[0, 9], [4, 9]]}, [0, 4]),
        ("1.0", [0, [False]], False),
        ("pages.007.links", {"pages": {"007": {"links": []}}}, []),
        ("links.*.*", {"links": [{"ns": 0, "*": "Paris"}]}, ["Paris"]),
        ("*.*.id", {"*": [{"id": 3}]}, [3]),
        ("@odata\\.nextLink", {"@odata.nextLink": "/2"}, "/2"),
        ('a"b\\c.[0].x | y.naïve ☃', {'a"b\\c': {"[0]": {"x | y": {"naïve ☃": 1}}}}, 1),
        ("edges.2", EDGES, None),
        ("edges.-1", EDGES, None),
        ("edges.to", EDGES, None),
        ("*.to", {"to": [1]}, None),
        ("0", "text", None),
        ("jmespath:edges[?kind == 'friend'].to", EDGES, [1]),
        ("jmespath:keys(friends)", {"friends": {"ann": 1, "bo": 2}}, ["ann", "bo"]),
        ("jmespath:keys(friends)", {"friends": 3}, None),
        ("jmespath:edges[?kind > `1`].to", EDGES, None),
    ],
)
def test_a_path_finds_its_value_or_nothing(path, body, found):
    assert repr(JsonPath(path).find(body)) == repr(found)


@pytest.mark.parametrize(
    ("listing", "cause"),
    [
        ({"items": "jmespath:edges[?"}, "items: is not a valid JMESPath"),
        ({"items": "jmespath:"}, "items: is not a valid JMESPath"),
        ({"items": "jmespath:[@, @] | [@, @]"}, "not build lists"),
        ({"next": "jmespath:a[?to_string(@)]"}, "may call only"),
        ({"items": "*." * 33}, "at most 32 steps"),
        ({"url": "/{v}?page={page}", "items": "jmespath:a[?b]"}, "as a dotted path"),
        ({"first_cursor": "0"}, "needs {cursor}"),
    ],
)
def test_a_mapping_that_cannot_work_is_refused_at_once(listing, cause):
    mapping = {"vertices": {"count": 1}, "neighbors": {"url": "/{v}", **listing}}
    with pytest.raises(InvalidRequest, match=cause):
        parse_source({"backend": "http", "url": "http://localhost", "mapping": mapping})
