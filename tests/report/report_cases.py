"""Models for reports, and pages as a parser reads them."""

import json
from html.parser import HTMLParser
from pathlib import Path

from typer.testing import CliRunner

from lleap.cli.commands import app

NAMES = ["<script>alert(1)</script>", "</script>", "<!--<script>", "[red]x", "=1+1"]


def command(*words):
    return CliRunner().invoke(app, words, catch_exceptions=False)


def shop(name="nail", path="shop.json"):
    """The name is that of a scarce part, a bottleneck and a demand. There are parameters to vary and to rank."""
    model = {
        "name": name,
        "time_unit": name,
        "horizon": 16,
        "parameters": {"lead": {"uniform": [2, 5]}, "pace": {"uniform": [1, 2]}, "target": 3},
        "parts": {name: {"stock": 2, "policy": {"base_stock": "$target"}}, "box": {"policy": "to_order"}},
        "processes": {
            "buy": {"outputs": {name: 1}, "lead_time": "$lead", "cost": 1},
            name: {"inputs": {name: 1}, "outputs": {"box": 1}, "rate": "$pace"},
        },
        "demands": {name: {"part": "box", "every": 1}},
        "metrics": [f"mean_stock:{name}", "mean_wait"],
    }
    Path(path).write_text(json.dumps(model), encoding="utf-8")
    return path


class Page(HTMLParser):
    """`texts` has the text of each element, by its tag, and `links` every address that one names."""

    def __init__(self, html):
        super().__init__()
        self.texts, self.links, self._open = {}, [], None
        self.feed(html)

    @classmethod
    def read(cls, path):
        return cls(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self._open = self.texts.setdefault(dict(attributes).get("type", tag), [])
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_endtag(self, tag):
        self._open = None

    def handle_data(self, data):
        if self._open is not None:
            self._open.append(data)

    @property
    def prose(self):
        return " ".join(self.texts["p"])

    @property
    def plots(self):
        return [json.loads(text) for text in self.texts["application/json"]]
