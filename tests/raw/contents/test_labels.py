"""Labels that are in no word list."""

import pytest

from lifetab.raw.readers import read_file
from lifetab.raw.reading import InputError, ReadOptions
from lifetab.raw.settings_draft import write_draft
from lifetab.raw.words.age_runs import ages_by_their_numbers
from readings import codes, figures, found, simulated, text_of

BANDS = [f"{age}-{age + 9} oed" for age in range(10, 80, 10)]


def test_ages_by_their_numbers():
    guessed = ages_by_their_numbers(["dan 10 oed", *BANDS, "80 a throsodd"])
    assert [guessed[text] for text in ("dan 10 oed", "20-29 oed", "80 a throsodd")] == [
        "under 10",
        "20-29",
        "80+",
    ]
    assert ages_by_their_numbers([*BANDS, "dros 79"])["dros 79"] == "80+"
    assert not ages_by_their_numbers([*BANDS[:3], *BANDS[4:], "80 a throsodd"])
    assert not ages_by_their_numbers([f"District {n}" for n in range(1, 20)])


def test_a_total_and_unknown_age_by_their_sum(read):
    reading = read("age,deaths\n0,40\n1+,100\nanhysbys,3\n999,143")
    assert found(reading, "age") == {(0, 40), (1, 100), (None, 3)}
    with pytest.raises(InputError, match="'anhysbys', '999'"):
        read("age,deaths\n0,40\n1+,100\nanhysbys,3\n999,150")


@pytest.mark.parametrize("label", ["Not reported", "not declared age", "Sin información", "年齢不詳"])
def test_names_of_unknown_age(read, label):
    assert (None, 3) in found(read(f"age,deaths\n0+,40\n{label},3"), "age")


def test_a_bare_last_age_is_open_only_if_it_plainly_is(read):
    def last_width(counts, settings=None):
        return figures(read(text_of([["age", "population"], *counts.items()]), settings), "age_width")[-1][0]

    whole = simulated(range(86))["population", "female"]
    cut_off = dict(list(simulated(range(100))["population", "female"].items())[:81])
    heaped = {age: n * (4 if age % 10 == 0 else 1) for age, n in cut_off.items()}
    assert [last_width(counts) for counts in (whole, cut_off, heaped)] == [None, 1, 1]
    assert last_width(whole, '[labels.age]\n85 = "85-85"') == 1


@pytest.mark.parametrize("measure", ["deaths", "population"])
def test_coded_sexes_are_told_by_who_lives_longer(read, measure):
    def text(female, male):
        counts = simulated(range(0, 100, 5))
        rows = [
            [c, a, n] for c, s in ((female, "female"), (male, "male")) for a, n in counts[measure, s].items()
        ]
        return text_of([["sex", "age", measure], *rows])

    expected = found(read(text("f", "m")), "sex", "age")
    for pair in ((2, 1), (0, 1), ("M", "H")):
        assert found(read(text(*pair)), "sex", "age") == expected
    with pytest.raises(InputError, match=r"labels\.sex"):
        read(text(1, 2))


def test_all_unknown_labels_are_named_at_once_and_drafted(tmp_path):
    (path := tmp_path / "a.csv").write_text("sex,age,deaths\nq,young,1\nq,old,2\nz,young,3\nz,old,4")
    with pytest.raises(InputError, match="sex 'q', 'z'; age 'young', 'old'"):
        read_file(path, ReadOptions(), seen := [])
    settings = write_draft(path, ReadOptions(), seen)
    draft = settings.read_text()
    for label, meaning in {"q": "male", "z": "female", "young": "0-49", "old": "50+"}.items():
        draft = draft.replace(f'= "{label}"', f'= "{meaning}"')
    settings.write_text(draft)
    assert ("female", 50, 4) in found(read_file(path, ReadOptions()), "sex", "age")


def test_ages_in_days_and_months(read):
    parts = "age,deaths\nunder 7 days,5\n7-27 days,2\n1-11 months,3\n12-23 months,1\n2+,9\n"
    assert found(read(parts), "age") == found(read(parts + "0,10"), "age") == {(0, 10), (1, 1), (2, 9)}
    assert "infant_ages" in codes(read(parts))
    with pytest.raises(InputError, match="not understood"):
        read(parts.replace("7-27 days,2\n", ""))
