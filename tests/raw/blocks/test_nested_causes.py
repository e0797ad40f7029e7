"""Causes that lie within others."""

import random

import pytest

from lifetab.raw.blocks.layouts import REMAINDER
from lifetab.raw.reading import InputError
from lifetab.raw.words.causes import overlaps
from readings import codes, found


def deaths(*rows):
    return "\n".join(["age;cause;deaths", *(f"0+;{cause};{count}" for cause, count in rows)])


@pytest.mark.parametrize(
    ("wider", "narrower"),
    [
        ("Neoplasms (C00-D48)", "Lung (C33-C34)"),
        ("Infections (A00-B99)", "Tuberculosis (A15-A19, B90)"),
        ("Infections (A00-B99)", "Other infections (remainder of A00-B99)"),
        ("C00-D48 Neoplasms", "C50.1 Breast"),
        ("C00-D48", "C"),
        ("A_B", "A_B_OTH"),
        ("B15-B19_B942", "B180-B182"),
        ("V01-Y89", "ACC"),
        ("ACC", "V_Y85"),
        ("009-041  II.Tumores", "018  Tumor maligno del pulmón"),
        ("001-008  I.Infecciosas", "00A  Covid-19"),
    ],
)
def test_a_cause_within_another_counts_only_there(read, wider, narrower):
    reading = read(deaths((narrower, 2), (wider, 5), ("Total", 8)))
    assert found(reading, "cause") == {(wider, 5), (REMAINDER, 3)}
    assert "nested_causes" in codes(reading)
    with pytest.raises(InputError, match="overlap"):
        read(deaths((narrower, 2), (wider, 5)))
    chosen = read(deaths((narrower, 2), (wider, 5), ("Total", 8)), f'[keep]\ncause = ["{narrower}", "Total"]')
    assert found(chosen, "cause") == {(narrower, 2), (REMAINDER, 6)}


def test_causes_that_overlap_in_part_are_refused_even_with_a_total(read):
    with pytest.raises(InputError, match="overlap"):
        read(deaths(("K70_K73_K74", 2), ("K72-K75", 5), ("Total", 8)))


@pytest.mark.parametrize(
    "names",
    [
        ("I20_I23-I25", "I21_I22"),
        ("I_OTH", "I20-I25"),
        ("Fever (A)", "Flux (A)"),
        ("U071", "U072"),
        ("C00-C97 except lung", "C33-C34 Lung"),
        ("A", "B"),
    ],
)
def test_causes_that_only_look_alike(names):
    assert not list(overlaps(names))


@pytest.mark.parametrize("seed", range(20))
def test_the_causes_that_are_kept_share_no_code(seed):
    rng = random.Random(seed)
    spans = (sorted(rng.choices(range(30), k=2)) for _ in range(6))
    covered = {f"C{a:02}-C{b:02}": set(range(a, b + 1)) for a, b in spans}
    relations = list(overlaps(covered))
    for wider, other, relation in relations:
        assert covered[other] & covered[wider]
        assert (covered[other] < covered[wider]) == (relation == "holds")
    kept = [covered[name] for name in covered.keys() - {other for _, other, _ in relations}]
    assert sum(map(len, kept)) == len(set().union(*kept))


@pytest.mark.parametrize("name", ["Total.", "All deaths", "All causes of death [A00-Y89]"])
def test_names_of_the_total(read, name):
    assert found(read(deaths((name, 8), ("Fever", 5))), "cause") == {("Fever", 5), (REMAINDER, 3)}


def test_a_total_under_an_unknown_name_is_warned_of(read):
    text = deaths(("Iomlán", 8000), ("Fever", 5000), ("Flux", 3000))
    assert "cause_may_be_total" in codes(read(text))
    assert found(read(text, '[labels.cause]\n"Iomlán" = "total"'), "cause") == {
        ("Fever", 5000),
        ("Flux", 3000),
    }


def test_some_causes_do_not_pass_for_all_deaths(read):
    text = deaths(("Stroke", 5), ("Lung cancer", 3))
    assert found(read(text), "stratum") == {("some causes only", 5), ("some causes only", 3)}
    assert found(read(text, "all_causes = true"), "stratum") == {("total", 5), ("total", 3)}
    assert "some_causes" not in codes(read(text + "\n0+;All other causes;9"))


def test_causes_that_exceed_their_total_leave_only_the_total(read):
    reading = read(deaths(("Neoplasms", 6), ("Lung cancer", 3), ("All causes", 8)))
    assert found(reading, "cause") == {(None, 8)}
    assert "nested_causes" in codes(reading)


def test_a_rest_of_one_chapter_does_not_make_a_list_of_all_causes(read):
    causes = ("G97 Disorders of the nerves, not elsewhere classified", "S06 Intracranial injury")
    rows = [f'"{cause}",{age},{n}' for cause in causes for age, n in (("0-64", 2), ("65+", 9))]
    assert "some_causes" in codes(read("\n".join(["cause,age,deaths", *rows])))


def test_a_fault_among_a_publishers_causes_leaves_their_total(read):
    rows = "All causes,20,90\nCancer,5,30\nStroke,1,8\nStroke,2,9"
    reading = read(f"Deaths\nCause of death,0-64,65+\n{rows}")
    assert found(reading, "cause", "age") == {(None, 0, 20), (None, 65, 90)}
    assert "nested_causes" in codes(reading)
