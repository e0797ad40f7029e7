"""Made-up figures in many layouts, and in the publishers' formats."""

SHAPES = {
    "sexes across": "Age,Males,Females\n0,11,21\n1-4,12,22\n5+,1300,2300",
    "compound names": "age,deaths_m,deaths_f\n0,11,21\n1-4,12,22\n5+,1300,2300",
    "words": "Age group (years),Male deaths,Number of female deaths\n<1,11,21\n1 to 4,12,22\n"
    "5 and over,1300,2300",
    "two header rows": ",Deaths,\nAge,Males,Females\n0,11,21\n1-4,12,22\n5+,1300,2300",
    "merged corner": "Age,Deaths,\n,Males,Females\n0,11,21\n1-4,12,22\n5+,1300,2300",
    "shares beside": "Age,Males,,Females,\n,Number,%,Number,%\n0,11,1,21,1\n1-4,12,1,22,1\n"
    "5+,1300,98,2300,98",
    "centred": ",,Males,,,Females,\nAge,%,Deaths,Rate,%,Deaths,Rate\n0,1,11,1,1,21,1\n1-4,1,12,1,1,22,1\n"
    "5+,1,1300,1,1,2300,1",
    "numbered columns": "Age,Males,Females\n(1),(2),(3)\n0,11,21\n1-4,12,22\n5+,1300,2300",
    "numbered rows": "No.,Age,Males,Females\n1,0,11,21\n2,1-4,12,22\n3,5+,1300,2300",
    "index": ",age,male,female\n0,0,11,21\n1,1-4,12,22\n2,5+,1300,2300",
    "unnamed ages": ",male,female\n0,11,21\n1-4,12,22\n5+,1300,2300",
    "ages across": "Sex,0,1-4,5+,Total\nMale,11,12,1300,1323\nFemale,21,22,2300,2343",
    "ages under a name": ",Age,,\nSex,0,1-4,5+\nMale,11,12,1300\nFemale,21,22,2300",
    "ages in names": "sex,age_0,age_1_4,age_5_plus\nm,11,12,1300\nf,21,22,2300",
    "one row": "area,M_0,M_1_4,M_5+,F_0,F_1_4,F_5+\nX,11,12,1300,21,22,2300",
    "transposed": "sex,m,m,m,f,f,f\nage,0,1-4,5+,0,1-4,5+\ndeaths,11,12,1300,21,22,2300",
    "pivot": "Sex,Age,Deaths\nMale,0,11\n,1-4,12\n,5+,1300\nFemale,0,21\n,1-4,22\n,5+,2300\n"
    "Grand Total,,3666",
    "sections": "Age,Deaths\nMales,\n0,11\n1-4,12\n5+,1300\n\nFemales,\n0,21\n1-4,22\n5+,2300",
    "stacked": "Males\nAge,Deaths\n0,11\n1-4,12\n5+,1300\n\nFemales\nAge,Deaths\n0,21\n1-4,22\n5+,2300",
    "side by side": "Males,,,Females,\nAge,Deaths,,Age,Deaths\n0,11,,0,21\n1-4,12,,1-4,22\n5+,1300,,5+,2300",
    "folded": "Age,M,F,Age,M,F\n0,11,21,5+,1300,2300\n1-4,12,22,,,",
    "titles and notes": "Table 3, by age, by sex\nExported,2024-03-01\n\nAge,M,F\n0,11,21\n\n1-4,12,22\n"
    "5+,1300*,2300 p\n\n* Provisional, as of May\nSource:,Registry,2023\n1) A note",
    "declared separator": "sep=;\nage;m;f;\n0;11;21;\n1-4;12;22;\n5+;1.300,0;2.300;",
    "aligned": "Deaths by age\n\nAge            Males   Females\n-----------  -------  --------\n"
    "under 1           11        21\n1 to 4            12        22\n5 and over     1 300     2,300.0",
    "aligned, two rows": "           Deaths\nAge        Males   Females\n0             11        21\n"
    "1-4           12        22\n5 and over  1300      2300",
    "aligned sections": "Age    Deaths\nMales\n0    11\n1-4    12\n5+    1 300\n"
    "Females\n0    21\n1-4    22\n5+    2 300",
    "single spaces": 'age male female\n0 11 21\n1-4 12 22\n"5 and over" 1300 2300',
    "bars": "| age | male | female |\n|---|---|---|\n| 0 | 11 | 21 |\n| 1-4 | 12 | 22 |\n"
    "| 5+ | 1300 | 2300 |",
    "quoted lines": '"age,m,f"\n"0,11,21"\n"1-4,12,22"\n"5+,1300,2300"',
    "shared ends": "age,m,f\n0-1,11,21\n1-5,12,22\n5+,1300,2300",
    "dates for ages": "age,m,f\n0,11,21\n04-Jan,12,22\nover 4,1300,2300",
    "Spanish": "Edad;Hombres;Mujeres\nMenores de un año;11;21\nDe 1 a 4 años;12;22\n5 y más años;1.300;2.300",
    "French": "Âge;Hommes;Femmes\nMoins d'un an;11;21\n1 à 4 ans;12;22\n5 ans ou plus;1\u202f300;2\xa0300",
    "German": "Alter;männlich;weiblich\nunter 1 Jahr;11;21\n1 bis unter 5 Jahre;12;22\n"
    "5 Jahre und älter;1300;2300",
    "Portuguese": "Grupo etário;Homens;Mulheres\nMenos de 1 ano;11;21\n1 a 4 anos;12;22\n"
    "5 e mais anos;1300;2300",
    "Italian": "Età;Maschi;Femmine\n0 anni;11;21\n1-4 anni;12;22\n5 anni e più;1300;2300",
    "indented with points": "Age,M,F\n.Under 1 year,11,21\n.1 to 4 years,12,22\n.5 years and over,1300,2300",
    "intervals": 'age,m,f\n"[0.0, 1.0)",11,21\n"[1.0, 5.0)",12,22\n"[5.0, inf)",1300,2300',
    "first and last ages": "AgeFrom,AgeTo,M,F\n0,0,11,21\n1,4,12,22\n5,,1300,2300",
    "numbers of": "age;NB_DECES_H;Óbitos mulheres (N.º)\n0;11;21\n1-4;12;22\n5+;1300;2300",
    "brackets": "Age Group,Male,Female\n[All],1323,2343\n[0],11,21\n[1-4],12,22\n[5+],1300,2300",
    "names in labels": 'Age at death,m,f\n"Age at death, under 1 year",11,21\n'
    '"Age at death, 1 to 4 years",12,22\n"Age at death, 5 years and over",1300,2300',
    "names in each row": "Place;Age;Sex\nPlace;Age;Male;Female\nX;0;11;21\nX;1-4;12;22\nX;5+;1300;2300",
    "codes": "AGE\tM\tF\nY_LT1\t11\t21\nY01-04\t12\t22\nY_GE5\t1300\t2300",
}

SDMX = {
    "codes": "DATAFLOW,LAST UPDATE,freq,unit,age,sex,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG,CONF_STATUS\n"
    "ESTAT:DEMO_PJAN(1.0),01/01/25 23:00:00,A,NR,{code},F,AT,2020,{n},p,",
    "labels": "DATAFLOW,LAST UPDATE,freq,unit,age,sex,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
    "ESTAT:DEMO_PJAN(1.0),01/01/25 23:00:00,Annual,Number,{label},Females,Austria,2020,{n},",
    "both": "DATAFLOW,LAST UPDATE,freq,unit,age,sex,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
    "ESTAT:DEMO_PJAN(1.0),01/01/25 23:00:00,A:Annual,NR:Number,{code}:{label},F:Females,AT:Austria,2020,{n},",
    "version 2": "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,freq,Time frequency,unit,Unit of measure,"
    "age,Age class,"
    "sex,Sex,geo,Geopolitical entity (reporting),TIME_PERIOD,Time,OBS_VALUE,Observation value,OBS_FLAG,"
    "Observation status (Flag) V2 structure\n"
    "dataflow,ESTAT:DEMO_PJAN(1.0),Population on 1 January by age and sex,"
    "A,Annual,NR,Number,{code},{label},F,Females,AT,Austria,2020,,{n},,,",
    "tsv": "freq,unit,age,sex,geo\\TIME_PERIOD\t2019 \t2020 \nA,NR,{code},F,AT\t: @C\t{n} bep",
}

GENESIS_FOOTER = "__________\n© Statistisches Bundesamt (Destatis), 2024\nStand: 01.02.2024 / 10:00:00"
GENESIS = {
    "across": "GENESIS-Tabelle: 12411-0013\nBevölkerung: Bundesländer, Stichtag, Geschlecht,;;\n"
    "Altersjahre;;\n"
    "Fortschreibung des Bevölkerungsstandes;;\nBevölkerungsstand (Anzahl);;\n;;Bremen;Hessen\n"
    ";;männlich;männlich\n31.12.2019;unter 1 Jahr;-;5\n31.12.2019;1 Jahr und mehr;7;(6)\n" + GENESIS_FOOTER,
    "headings": "Tabelle: 12411-0013\nBevölkerung: Bundesländer, Stichtag;;;;\n;Bundesländer;;;\n"
    ";Bremen;;Hessen;\n"
    ";Geschlecht;;Geschlecht;\n;männlich;;männlich;\n31.12.2019;;;;\nunter 1 Jahr;-;;5;e\n"
    "1 Jahr und mehr;7;e;6;e\n" + GENESIS_FOOTER,
    "down": "GENESIS-Tabelle: 12411-0013\nBevölkerung: Kreise, Stichtag;;\n;;;;unter 1 Jahr;1 Jahr und mehr\n"
    "31.12.2019;04;Bremen;männlich;-;7\n31.12.2019;06;Hessen;männlich;5;6\n" + GENESIS_FOOTER,
}
for kind, head, variable, value, tail in (
    (
        "old flat",
        "Statistik_Code;Statistik_Label;Zeit_Code;Zeit_Label;Zeit",
        "{0}_Merkmal_Code;{0}_Merkmal_Label;{0}_Auspraegung_Code;{0}_Auspraegung_Label",
        "BEVSTD__Bevoelkerungsstand__Anzahl;BEVSTD__Bevoelkerungsstand__q",
        "e",
    ),
    (
        "new flat",
        "statistics_code;statistics_label;time_code;time_label;time",
        "{0}_variable_code;{0}_variable_label;{0}_variable_attribute_code;{0}_variable_attribute_label",
        "value;value_unit;value_variable_code;value_variable_label",
        "Anzahl;BEVSTD;Bevölkerungsstand",
    ),
):
    GENESIS[kind] = ";".join([head, *map(variable.format, "123"), value]) + "".join(
        f"\n12411;Fortschreibung;STAG;Stichtag;31.12.2019;DLAND;Bundesländer;{len(age)};{area};"
        f"GES;Geschlecht;GESM;männlich;ALT013;Altersjahre;ALT;{age};{n};{tail}".replace(
            f";{len(age)};", f";{code};"
        )
        for code, area, figures_by_age in (("04", "Bremen", "-7"), ("06", "Hessen", "56"))
        for age, n in zip(("unter 1 Jahr", "1 Jahr und mehr"), figures_by_age, strict=True)
    )


PX = """CHARSET="ANSI";
CODEPAGE="iso-8859-2";
LANGUAGE="xx";
CONTENTS="Lakosság";
CONTENTS[en]="Population; "
"31 December";
UNITS="fő";
STUB="terület","kor";
STUB[en]="region","age";
HEADING="év";
HEADING[en]="year";
VALUES("terület")="Győr","Pécs";
VALUES[en]("region")="Győr","Pécs";
VALUES("kor")="0","1-";
VALUES[en]("age")="0 years","1+ "
"years";
TIMEVAL("év")=TLIST(A1, "2019"-"2020");
TIMEVAL[en]("year")=TLIST(A1, "2019"-"2020");
CODES("terület")="01","02";
"""
