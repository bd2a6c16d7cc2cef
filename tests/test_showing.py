import pickle
import random
import re
from html import unescape

from oracles import window

import pinth


def test_each_label_and_each_mark_is_in_its_place():
    rng = random.Random(3)
    for _ in range(200):
        start, count, context = int(900 ** rng.random()) - 1, rng.randrange(130), rng.randrange(70)
        base = rng.choice([10, 16])
        shown = pinth.show(start, count, context, base=base)
        first = min(max(start - context, 1), start)
        true = window(first, start + count + context - first, base)
        assert (shown.before + shown.digits + shown.after, shown.digits) == (
            true, window(start, count, base),
        )  # fmt: skip
        read, marked, above = "", "", ""
        for line in str(shown).splitlines()[1:]:
            if "^" in line:
                marked += "".join(above[at] for at, sign in enumerate(line) if sign == "^")
                continue
            label, *groups = line.split()
            assert int(label.replace(",", "")) == first + len(read)
            for group in groups:
                assert not read or not first + len(read) - 1 or (first + len(read)) % 10 == 1
                read += group.rstrip(".")
            above = line
        in_html = "".join(re.findall(r"<mark[^>]*>([^<]*)", unescape(shown._repr_html_())))
        assert read == true
        assert marked.replace(" ", "") == in_html.replace(" ", "") == shown.digits


def test_a_long_window_is_cut_in_the_middle_and_pickles():
    shown = pinth.show(1, 10**5)
    assert len(str(shown)) < 3000
    assert "..." in str(shown)
    assert pickle.loads(pickle.dumps(shown)) == shown


def test_the_context_stops_at_the_last_position():
    assert len(pinth.show(10**100 - 2, 1, constant="1/7").after) == 2
