import random

from coverprobe.ingest.edges.codes import Codes


def test_many_ids_at_once_get_the_codes_that_they_get_one_by_one():
    codes, chance = Codes(), random.Random(1)
    names = [f"n{v}" for v in range(70_000)]
    codes.of_all(names)
    # From here on the cache answers. These are cut by it, or alike but for their end.
    awkward = ["x" * length for length in range(1, 70)] + ["é" * 6 + end for end in "abéè"] + ["7"]
    for extra in (awkward, awkward, ["n1\0"], awkward):
        labels = chance.choices(names, k=20_000) + extra
        assert codes.of_all(labels).tolist() == [codes[label] for label in labels]
