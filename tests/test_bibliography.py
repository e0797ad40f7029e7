"""The bibliography has every work that the manual or the mathematics cites, and every named method."""

import re
from pathlib import Path

from typer.testing import CliRunner

from lifetab.cli import app
from lifetab.transforms.graduation import METHODS
from lifetab.transforms.laws.registry import LAWS

ROOT = Path(__file__).parents[1]
BIBLIOGRAPHY = (ROOT / "docs/bibliography.md").read_text("utf-8")
# The first author's surname, and the year.
WORKS = re.findall(r"^\| (?:de |van )?([\w ]+?)(?:,[^(|]*)? \((\d{4})\)", BIBLIOGRAPHY, re.MULTILINE)
# A year as in "Hill (1987)", "(Brass 1971)" and "(Wilmoth et al. 2017, version 6)".
CITED_YEAR = re.compile(r"(?:(?<=[a-z.] )\(|\([^()]*?(?:[A-Z]\w+|others|al\.) )(1[6-9]\d\d|20\d\d)(?=[,;)])")


def unlisted(text):
    text = " ".join(text.split())
    for cited in CITED_YEAR.finditer(text):
        before = text[max(0, cited.start(1) - 200) : cited.end()]
        if not any(year == cited[1] and author.lower() in before.lower() for author, year in WORKS):
            yield before[-60:]


def test_a_wrong_year_or_an_unknown_author_is_noticed():
    assert not list(unlisted("By Hill (1987), and logits (Brass 1971), on Spain in 1920."))
    for wrong in ("By Hill (1988).", "By Nobody (1987).", "Logits (Brass and\nothers 1972, chapter 2)."):
        assert list(unlisted(wrong))


def test_every_work_cited_is_listed():
    files = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("transforms/**/*.py")]
    files += [*ROOT.glob("sql/**/*.sql"), *ROOT.glob("lifetab/api/**/*.py")]
    assert not [(file.name, cited) for file in files for cited in unlisted(file.read_text("utf-8"))]


def test_every_graduation_and_law_has_a_source_and_the_list_of_methods_says_where():
    assert not [name for name in (*METHODS, *LAWS) if f"`{name}`" not in BIBLIOGRAPHY]
    listed = CliRunner().invoke(app, ["methods"]).stdout
    assert "docs/bibliography.md" in listed
    assert all(line.count("=") <= 1 for line in listed.splitlines())
