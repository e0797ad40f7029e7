"""Tables among other things."""

from datetime import date

from readings import codes, found, simulated, text_of, workbook


def test_stacked_blocks_share_their_title(read):
    block = ",{},,{},\nAge,Males,Females,Males,Females\n0,1,2,3,4\n1  >>,5,6,7,8\n2+,9,9,9,9\n\n"
    reading = read("Deaths in Utopia\n\n" + block.format(2000, 2001) + block.format(2002, 2003))
    assert {("deaths", 2000, "male", 1, 5), ("deaths", 2003, "female", 0, 4)} <= found(
        reading, "measure", "year", "sex", "age"
    )


def test_years_left_of_the_labels(read):
    reading = read("Deaths\n2019,2020,Age\n4,5,0-14\n26,28,15+")
    assert found(reading, "year", "age") == {(2019, 0, 4), (2020, 0, 5), (2019, 15, 26), (2020, 15, 28)}


def test_properties_in_the_header_and_numbered_notes(read):
    text = (
        "Population\n\nGeography,Utopia,\nAge group 1,2021,2022\n,Persons,\n0 to "
        '4,"1,200","1,300"\n5+,900,950\n'
        ",Years,\nMedian age,41.0,40.9\n\nFootnotes:\n1,Age at last birthday in years.\n"
    )
    assert ("Utopia", 2022, 0, 1300) in found(read(text), "area", "year", "age")


def test_a_series_that_runs_on_in_the_next_sheet_beside_an_index(read):
    def sheet(ages):
        heads = [f"Population ; Male ; {age}{'+' * (age == 19)} ;" for age in ages]
        about = [
            ["Unit", *["Persons"] * 10],
            ["No. Obs", *[54] * 10],
            ["ID", *(f"A{age}000X" for age in ages)],
        ]
        return [[None, *heads], *about, ["2020-06-30", *(500 + age for age in ages)]]

    index = [
        ["Item", "ID", "No. Obs."],
        *([f"Population ; Male ; {a} ;", f"A{a}000X", 54] for a in range(20)),
    ]
    reading = read(workbook({"Index": index, "Data1": sheet(range(10)), "Data2": sheet(range(10, 20))}))
    assert found(reading, "year", "age") == {(2020, age, 500 + age) for age in range(20)}
    assert {"part_left_out", "rows_unused"} <= codes(reading)


def test_many_blocks_or_sheets_with_names_of_their_own_are_areas(read):
    areas = {"North": 1, "South": 2, "East": 3, "West": 4}
    text = "".join(
        f"AREA # {n},{name},\n\nAge,Sex,\n,Male,Female\n0-4,{n},7\n5+,8,9\n\n" for name, n in areas.items()
    )
    book = workbook({name: [["Age", "Male"], ["0-4", n], ["5+", 8]] for name, n in areas.items()})
    for data in (text, book):
        reading = read(data, measure="population")
        assert {(name, "male", 0, n) for name, n in areas.items()} <= found(reading, "area", "sex", "age")
        assert "role_from_contents" in codes(reading)


def test_symbols_under_descriptions_in_any_language(read):
    text = "Oed,Males,,Females,\n,Tebygolrwydd,Goroeswyr,Tebygolrwydd,Goroeswyr\n"
    text += "x,qx,lx,qx,lx\n0,0.5,100,0.2,100\n1,1,50,1,80"
    assert {("qx", "female", 0, 0.2), ("lx", "male", 1, 50)} <= found(read(text), "measure", "sex", "age")


def test_a_sex_after_the_last_figures_needs_no_heading(read):
    reading = read("Deaths\nAge,2000,,Age,2001,\n0-14,4,,0-14,5,Female\n15+,26,,15+,28,Female")
    assert found(reading, "year", "sex", "age") == {
        (year, "female", age, n)
        for year, age, n in ((2000, 0, 4), (2001, 0, 5), (2000, 15, 26), (2001, 15, 28))
    }


def test_a_sex_beside_a_table_that_is_left_out_gets_a_warning(read):
    deaths = simulated(range(0, 90, 5))["deaths", "female"]
    rows = ([age, n, age, round(100 * n / sum(deaths.values()), 2), "Female"] for age, n in deaths.items())
    reading = read(text_of([["Deaths"], [], ["", "North zz", "Age", "rate %", ""], *rows]))
    assert any(
        note.severity == "warning" and "column 5 names a sex" in note.message for note in reading.notes
    )


def test_a_japanese_title_that_is_only_the_day_of_the_count(read):
    reading = read("令和3年4月1日現在\n\n年齢,人口\n0-14,40\n15+,260")
    assert found(reading, "year", "date", "age") == {
        (2021, date(2021, 4, 1), 0, 40),
        (2021, date(2021, 4, 1), 15, 260),
    }
