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
