import re
from pathlib import Path

import pytest

from lifetab import LifetabError
from lifetab.flows.settings import load_settings


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("graduatons = []", "nearest is 'graduations'"),
        ("[recipes.mine]\nrate_typ = 'II'", "nearest is 'rate_type'"),
        ("[graduation]\nend = 'observed'", "nearest is 'ends'"),
        ("[recipes.mine]\nrate_type = 'IV'", "recipes.mine.rate_type"),
        ("[recipes.mine]\ngraduation = 'karrup'", "no graduation 'karrup'"),
        ("[recipes.standard]", "built in"),
        ("default_recipes = ['nope']", "no recipe 'nope'"),
        ("[graduation]\nsaura_groups = 1", "saura_groups"),
        ("keep_snapshots = 0", "keep_snapshots"),
        ("keep_snapshots =", "line 1"),
    ],
)
def test_wrong_settings_are_refused_by_name(tmp_path, text, said):
    path = tmp_path / "lifetab.toml"
    path.write_text(text + "\n")
    with pytest.raises(LifetabError, match=said) as refusal:
        load_settings(path)
    assert "lifetab.toml" in str(refusal.value)


def test_the_settings_that_the_operations_page_shows_are_valid(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "operations.md").read_text("utf-8")
    loaded = []
    for block in re.findall(r"```toml\n(.*?)```", page, re.DOTALL):
        (tmp_path / "lifetab.toml").write_text(block, "utf-8")
        loaded.append(load_settings(tmp_path / "lifetab.toml"))
    assert [(len(s.notify), len(s.sources), len(s.exports)) for s in loaded] == [
        (2, 0, 0),
        (0, 2, 0),
        (0, 0, 1),
    ]
    assert "password" not in repr(loaded) + loaded[0].model_dump_json()
