"""Statistical offices' layouts and languages, with made-up numbers, read unaided.

An expected value is "sex year age value", and one of a table's values stands for its layout.
"""

import openpyxl
import pandas as pd
import pytest

from hpcolg.demography.readers.language.labels import parse_age, parse_years
from hpcolg.demography.readers.language.wording import describe, read_wording
from hpcolg.errors import InputError

POP, QX, MX, ASFR = "population", "death_probability", "death_rate", "fertility"
FLAT = (
    "statistics_code;statistics_label;time_code;time_label;time;1_variable_code;1_variable_label;"
    "1_variable_attribute_code;1_variable_attribute_label;2_variable_code;2_variable_label;"
    "2_variable_attribute_code;2_variable_attribute_label;3_variable_code;3_variable_label;"
    "3_variable_attribute_code;3_variable_attribute_label;4_variable_attribute_label;value;"
    "value_unit;value_variable_code;value_variable_label\n"
) + "".join(
    "12411;Fortschreibung des Bevölkerungsstandes;STAG;Stichtag;2022-12-31;DINSG;Deutschland "
    f"insgesamt;DG;Deutschland;GES;Geschlecht;{sex};ALT013;Altersjahre;{age};{who};{value};Anzahl;"
    "BEVSTD;Bevölkerungsstand\n"
    for sex in ("GESM;männlich", "GESW;weiblich")
    for age in ("ALT000;unter 1 Jahr", "ALT001;1-Jährige")
    for who, value in (("Deutsche", 300_000), ("Insgesamt", 380_000))
)
SDMX_2 = (
    "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,freq,Time frequency,unit,Unit of measure,age,Age class,"
    "sex,Sex,geo,Geopolitical entity (reporting),TIME_PERIOD,Time,OBS_VALUE,Observation value,"
    "OBS_FLAG,Observation status (Flag)\n"
) + "".join(
    f"dataflow,ESTAT:X(1.0),Population on 1 January,A,Annual,NR,Number,{age},F,Females,PT,Portugal,"
    "2020,,250000,,,\n"
    for age in ("Y_LT5,Less than 5 years", "Y5-9,From 5 to 9 years", "Y_OPEN,Open-ended age class")
)
FRATE = "DATAFLOW,LAST UPDATE,freq,unit,agedef,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n" + "".join(
    f"ESTAT:DEMO_FRATE(1.0),01/02/24 23:00:00,A,NR,{kind},Y{age},PT,2020,{value},\n"
    for kind, value in (("REACH", 0.08), ("COMPLET", 0.09))
    for age in (30, 31)
)
# The text, the measure, how many values it has, and some of them.
TABLES = {
    "GENESIS, sexes across": (
        "GENESIS-Tabelle: 12411-0006\nBevölkerung: Deutschland, Stichtag, Altersjahre,;;;;\n"
        "Deutschland;;;;\nBevölkerungsstand (Anzahl);;;;\n;;Geschlecht;Geschlecht;Geschlecht\n"
        ";;männlich;weiblich;Insgesamt\n31.12.2015;unter 1 Jahr;380000;360000;740000\n"
        "31.12.2015;85 Jahre und mehr;600000;1500000;2100000\n31.12.2015;Insgesamt;980000;1860000;"
        '2840000\n__________\n"Bis 1989: Früheres Gebiet\n\nAb 2011: Zensus."\n© Amt, 2021\n'
        "Stand: 31.01.2021 / 19:18:51\n",
        POP, 6, "female 2015 85+ 1500000", "both 2015 0 740000",
    ),
    "GENESIS, a block for each date and nationalities across": (
        "Bevölkerungsstand (Anzahl);;;;\n;Deutsche;;Insgesamt;\n"
        ";männlich;weiblich;männlich;weiblich\n"
        "31.12.2020;;;;\nunter 3 Jahre;10;11;12;13\n3 bis unter 6 Jahre;20;21;22;23\n"
        "31.12.2021;;;;\nunter 3 Jahre;30;31;32;33\n3 bis unter 6 Jahre;40;41;42;43\n",
        POP, 8, "female 2021 3-5 43", "male 2020 0-2 12",
    ),
    "GENESIS, one date": (
        "Bevölkerung (Anzahl);\n;Stichtag\n;31.12.2020\nunter 1 Jahr;700000\n1-Jährige;710000\n",
        POP, 2, "both 2020 1 710000",
    ),
    "GENESIS, quality flags": (
        "Bevölkerung;;;;\n;31.12.2020;;31.12.2021;\nunter 1 Jahr;700000;e;701000;e\n"
        "1-Jährige;710000;e;711000;p\n",
        POP, 4, "both 2021 1 711000",
    ),
    "GENESIS, life table": (
        "Sterbetafel (Periodensterbetafel): Deutschland, Jahre;;;;\n2020/22;;;;\n"
        ";männlich;männlich;weiblich;weiblich\n"
        ";Sterbewahrscheinlichkeit [q(x)];Überlebende [l(x)];Sterbewahrscheinlichkeit [q(x)];"
        "Überlebende [l(x)]\n0 Jahre;0,0033;100000;0,0028;100000\n"
        "1 Jahr;0,0002;99670;0,0001;99720\n",
        QX, 4, "female 2020-2022 0 0.0028",
    ),
    "GENESIS, fertility": (
        "Lebendgeborene je 1000 Frauen;;\n;2020;2021\n"
        "15-Jährige;0,6;0,5\n30-Jährige;105,2;109,9\n",
        ASFR, 4, "female 2021 30 0.1099",
    ),
    "GENESIS, flat": (FLAT, POP, 4, "female 2022 1 380000"),
    "GENESIS, older flat": (
        "Statistik_Code;Zeit_Code;Zeit_Label;Zeit;1_Auspraegung_Code;1_Auspraegung_Label;"
        "BEVSTD__Bevoelkerungsstand__Anzahl\n"
        "12411;STAG;Stichtag;31.12.2020;ALT000;unter 1 Jahr;700000\n"
        "12411;STAG;Stichtag;31.12.2020;ALT001;1-Jährige;710000\n",
        POP, 2, "both 2020 1 710000",
    ),
    "Destatis, projection with ages across": (
        "Bevölkerung (1000)\nVariante;Simulationsjahr;mw;Bev;Bev_0_1;Bev_1_2\n"
        "1;2030;m;41000;380;385\n1;2030;w;42000;360;366\n",
        POP, 4, "female 2030 1 366000",
    ),
    "initials after years": (
        "Population\nAge,2020 T,2020 M,2020 F\n65,30,10,20\n", POP, 3, "female 2020 65 20",
    ),
    "a share below the ages": (
        "Population\nage,2020\n65,50000\nAged 65 and over (%),19.5\n", POP, 1, "both 2020 65 50000",
    ),
    "Our World in Data, short names": (
        "Year,population__sex_all__age_0_4__variant_estimates,"
        "population__sex_all__age_100plus__variant_estimates\n2020,1151000,3000\n",
        POP, 2, "both 2020 100+ 3000",
    ),
    "INSEE, pyramid with years of birth": (
        "Population totale par sexe et âge au 1er janvier 2024, France;;;;\n"
        "Mis à jour : janvier 2025;;;;\n"
        "Année de naissance;Âge révolu;Nombre d'hommes;Nombre de femmes;Ensemble\n"
        "2023;0;330 000;320 000;650 000\n2022;1;350 000;340 000;690 000\n"
        "1918 ou avant;105 ou plus;200;1 900;2 100\n",
        POP, 9, "female 2024 105+ 1900", "both 2024 1 690000",
    ),
    "INSEE, quotients": (
        "Quotients de mortalité pour 100 000 femmes\nÂge atteint dans l'année;2030;2031\n"
        "64 ans;512;505\n65 ans;547;540\nChamp : France\n",
        QX, 4, "female 2030 65 0.00547",
    ),
    "INSEE, fertility with summaries": (
        "Taux de fécondité pour 10 000 femmes\nAnnée;15 ans;16 ans;Indicateur conjoncturel\n"
        "2020;5;14;182,5\n2021 (p);4;12;183,1\n",
        ASFR, 4, "female 2021 16 0.0012",
    ),
    "INSEE, survivors": (
        "Table de mortalité 2019-2021\nÂge x;Survie à l'âge x S(x)\n"
        "0;100000\n1;99600\n2;99500\n",
        "survival", 2, "both 2019-2021 0 0.996",
    ),
    "ONS, side by side": (
        "National life tables\nBased on data for the years 2018-2020\nMales,,,,,Females,,,\n"
        "age,mx,qx,lx,,age,mx,qx,lx\n0,0.0042,0.0041,100000,,0,0.0035,0.0034,100000\n"
        "1,0.0002,0.0002,99590,,1,0.0001,0.0001,99660\n",
        QX, 8, "female 2018-2020 0 0.0034", "male 2018-2020 0 0.0041",
    ),
    "ONS, initials before ages": (
        "Mid-2022 population\nName,All ages,M0,M1,F0,F1\nWales,99,14000,15000,13000,14500\n",
        POP, 4, "female 2022 1 14500",
    ),
    "ONS, mid-years": (
        "Population estimates\nSex,Age,Mid-2021,Mid-2022\n1,90+,170000,180000\n"
        "2,90+,370000,380000\n",
        POP, 4, "female 2022 90+ 380000",
    ),
    "ONS, fertility": (
        "Live births per 1,000 women\nYear,All ages,Under 20,20 to 24,40 and over\n"
        "2021,54,8.4,42,16\n",
        ASFR, 3, "female 2021 0-19 0.0084",
    ),
    "Eurostat, SDMX-CSV 2": (SDMX_2, POP, 3, "female 2020 5-9 250000", "female 2020 open 250000"),
    "Eurostat, labels in rows that start like footnotes": (
        "DATAFLOW,unit,sex,age,geo,TIME_PERIOD,OBS_VALUE\n"
        + "".join(
            f"ESTAT:DEMO_PJANGROUP(1.0),Number,Total,{age},Portugal,2020,500000\n"
            for age in ("Less than 5 years", "From 5 to 9 years", "85 years or over")
        ),
        POP, 3, "both 2020 5-9 500000",
    ),
    "Eurostat, codes with labels": (
        "unit: Unit of measure,age: Age class,sex: Sex,geo: Geopolitical entity,TIME_PERIOD: Time,"
        "OBS_VALUE\nTHS: Thousand,Y65: 65 years,M: Males,PT: Portugal,2020,61.5\n",
        POP, 1, "male 2020 65 61500",
    ),
    "Eurostat, two definitions of age": (FRATE, ASFR, 2, "female 2020 30 0.09"),
    "Eurostat, a sheet": (
        "Data extracted on 01/02/2024 from [ESTAT],,,,\nDataset:,Population on 1 January,,,\n"
        "Sex,,Females,,\n\nTIME,2020,,2021,\nAGE (Labels),,,,\nTotal,9000,,9100,p\n"
        "Less than 1 year,4000,,4100,p\n1 year,5000,,:,\n\nSpecial value,,,,\n:,not available,,,\n",
        POP, 3, "female 2021 0 4100",
    ),
    "Eurostat, survivors only": (
        "indic_de,sex,age,geo,TIME_PERIOD,OBS_VALUE\nSURVIVORS,T,Y_LT1,PT,2020,100000\n"
        "SURVIVORS,T,Y1,PT,2020,99700\n",
        "survival", 1, "both 2020 0 0.997",
    ),
    "OECD, a power of ten": (
        "REF_AREA,MEASURE,UNIT_MEASURE,SEX,AGE,TIME_PERIOD,OBS_VALUE,UNIT_MULT\n"
        "NLD,POP,PS,_T,Y65T69,2030,1176.2,3\nNLD,POP,PS,_T,Y_GE85,2030,520.5,3\n",
        POP, 2, "both 2030 65-69 1176200",
    ),
    "Statistics Canada": (
        "REF_DATE,GEO,Sex,Age group,UOM,UOM_ID,SCALAR_FACTOR,SCALAR_ID,COORDINATE,VALUE,DECIMALS\n"
        "2030,Canada,Both sexes,0 to 4 years,Persons,249,thousands,3,1.1.2,1990.5,1\n"
        "2030,Canada,Both sexes,Median age,Years,308,units,0,1.1.9,42.1,1\n",
        POP, 1, "both 2030 0-4 1990500",
    ),
    "Statistics Sweden": (
        '"region","ålder","kön","Folkmängd 2020","Folkökning 2020"\n'
        '"00 Riket","0 år","män",58000,-900\n"00 Riket","100+ år","kvinnor",2000,100\n',
        POP, 2, "female 2020 100+ 2000",
    ),
    "Statistics Sweden, three levels of blanks": (
        "Folkmängd\n,,,2020\nRiket,0 år,män,58\n,,kvinnor,55\n,1 år,män,60\n,,kvinnor,57\n",
        POP, 4, "female 2020 1 57",
    ),
    "StatBank Denmark, a row for each level": (
        'Folketal den 1. januar\n" "," ","2020","2021"\n"Mænd"\n" ","0 år",31000,31500\n'
        '" ","1 år",32000,31200\n"Kvinder"\n" ","0 år",29000,29500\n" ","1 år",30000,29200\n',
        POP, 8, "female 2021 1 29200", "male 2020 0 31000",
    ),
    "Statistics Norway": (
        '"kjønn";"alder";"år";"statistikkvariabel";"07459: Befolkning"\n'
        '"Kvinner";"105 år eller eldre";"2020";"Personer";45\n'
        '"Menn";"0 år";"2020";"Personer";28000\n',
        POP, 2, "female 2020 105+ 45",
    ),
    "Statistics Finland": (
        '"Vuosi";"Ikä";"Miehet Väestö 31.12.";"Naiset Väestö 31.12."\n"2020";"100 -";150;850\n'
        '"2020";"0";23000;22000\n',
        POP, 4, "female 2020 100+ 850",
    ),
    "Stats NZ, sexes below ages": (
        "Estimated Resident Population (Annual-Jun)\n,0 Years,,1 Year,\n,Male,Female,Male,Female\n"
        "2020,30000,29000,31000,30500\nTable information:\nUnits:\nNumber, Magnitude = Units\n",
        POP, 4, "female 2020 1 30500",
    ),
    "labels in the middle of their blocks": (
        "Population\n,,Men,,,Women,\nage,2020,2021,2022,2020,2021,2022\n65,1,2,3,4,5,6\n",
        POP, 6, "male 2020 65 1", "female 2020 65 4",
    ),
    "a title that the delimiter splits": (
        "Population, females, thousands\nage,2020,2021\n65,1.5,2.5\n",
        POP, 2, "female 2020 65 1500", "female 2021 65 2500",
    ),
    "Our World in Data, two variants": (
        "Entity,Code,Year,"
        + ",".join(
            f"Population - Sex: female - Age: {age} - Variant: {variant}"
            for variant in ("estimates", "medium")
            for age in ("0-4", "100+")
        )
        + "\nChile,CHL,2020,570000,2000,,\nChile,CHL,2030,,,500000,3000\n",
        POP, 4, "female 2030 100+ 3000", "female 2020 0-4 570000",
    ),
    "World Bank": (
        "Series Name,Country Name,Country Code,2020 [YR2020],2021 [YR2021]\n"
        '"Population ages 65-69, female",Chile,CHL,420000,430000\n'
        '"Population ages 80 and above, male",Chile,CHL,200000,..\n'
        '"Population, total",Chile,CHL,19000000,19100000\n',
        POP, 3, "female 2021 65-69 430000", "male 2020 80+ 200000",
    ),
    "ISTAT": (
        '"Popolazione residente al 1° gennaio 2024"\n'
        '"Età";"Totale maschi";"Totale femmine";"Totale"\n'
        "0;195000;185000;380000\n100 e oltre;4000;18000;22000\nTotale;199000;203000;402000\n",
        POP, 6, "female 2024 100+ 18000",
    ),
    "ISTAT, codes": (
        "ITTER107,Territorio,SEXISTAT1,Sesso,ETA1,Età,STATCIV2,Stato civile,TIME,Value\n"
        "IT,Italia,1,maschi,Y65,65 anni,1,nubile/celibe,2020,40000\n"
        "IT,Italia,1,maschi,Y65,65 anni,99,totale,2020,350000\n",
        POP, 1, "male 2020 65 350000",
    ),
    "ISTAT, life table": (
        "Tavole di mortalità - Anno 2022 - Maschi\n"
        "Età;Sopravviventi;Decessi;Probabilità di morte "
        "(per mille)\n0;100000;260;2,60\n1;99740;20;0,20\n",
        QX, 2, "male 2022 0 0.0026",
    ),
    "INE": (
        "Edad simple;Sexo;Periodo;Total\nTodas las edades;Total;1 de enero de 2022;47.400.000\n"
        "0 años;Hombres;1 de enero de 2022;172.500\n"
        "100 y más años;Mujeres;1 de enero de 2022;15.900\n",
        POP, 2, "female 2022 100+ 15900",
    ),
    "Spanish initials": (
        "año;sexo;edad;población\n2020;M;65;280000\n2020;H;65;260000\n",
        POP, 2, "female 2020 65 280000",
    ),
    "CBS": (
        '"Geslacht";"Leeftijd";"Perioden";"Bevolking (x 1 000)"\n'
        '"Mannen";"0 tot 5 jaar";"2030";460,5\n'
        '"Vrouwen";"95 jaar of ouder";"2030";25,1\n'
        '"Totaal mannen en vrouwen";"0 tot 5 jaar";"2030";900\n',
        POP, 3, "male 2030 0-4 460500", "female 2030 95+ 25100", "both 2030 0-4 900000",
    ),
    "Dutch initials": (
        "jaar;geslacht;leeftijd;sterftekans\n2020;M;65;0,011\n2020;V;65;0,008\n",
        QX, 2, "female 2020 65 0.008",
    ),
    "Statistics Poland": (
        "Ludność (w tys.)\nRok;Wiek;Ogółem;Mężczyźni;Kobiety\n"
        "2030;85 lat i więcej;800,5;220,5;580,0\n",
        POP, 3, "female 2030 85+ 580000",
    ),
    "Wittgenstein Centre": (
        '"Population Size (000\'s)"\n'
        '"Scenario","Area","Year","Age","Sex","Education","Population"\n'
        '"SSP2","Kenya",2040,"100+","Both","Under 15",0\n'
        '"SSP2","Kenya",2040,"100+","Both","Total",1.5\n',
        POP, 1, "both 2040 100+ 1500",
    ),
    "a life table whose groups share their ends": (
        "Life table for females: 2021\nAge (years),Probability of dying between ages x and x + 1,"
        "Number surviving to age x\n,qx,lx\n"
        "0–1,0.005,100000\n1–2,0.0004,99500\n2–3,0.0002,99460\n",
        QX, 3, "female 2021 1 0.0004",
    ),
    "a block for each sex": (
        "Deaths per 1,000 population\nage,2020,2021\nMales,,\n65,15.5,15\nFemales,,\n65,9.5,9\n"
        "Total,,\n65,12.5,12\n",
        MX, 6, "female 2020 65 0.0095", "both 2021 65 0.012",
    ),
    "a blank sex for the total": (
        "sex,year,age,population\nM,2020,65,10\nF,2020,65,11\n,2020,65,21\n",
        POP, 3, "both 2020 65 21",
    ),
    "numbered rows": (
        '"","year","age","pop_m","pop_f"\n"1",2020,65,10,11\n"2",2020,66,12,13\n',
        POP, 4, "female 2020 66 13",
    ),
    "a title with figures and generations": (
        "Overlapping generations: qx, for 83 million people\nage,2030\n65,0.01\n66,0.011\n",
        QX, 2, "both 2030 66 0.011",
    ),
    "a row of dashes under the header": (
        "2021,2020,age,sex\n-,-,-,-\n50000,49000,65,F\n", POP, 2, "female 2020 65 49000",
    ),
    "a cohort-component projection": (
        "Population, by the cohort-component method\nage,2030\n65,50000\n66,49000\n",
        POP, 2, "both 2030 66 49000",
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", TABLES)
def test_a_table_is_read_unaided(name, write, understood):
    text, measure, count, *expected = TABLES[name]
    values = {key[1:]: value for key, value in understood(write(text, "download")).items()}
    assert len(values) == count, values
    for *labels, value in map(str.split, expected):
        assert values[*labels, measure] == float(value)


def test_polish_is_read_in_its_own_encoding(write, understood):
    text = TABLES["Statistics Poland"][0]
    assert understood(write(text, encoding="cp1250")) == understood(write(text))


def test_the_other_definition_of_age_can_be_selected(write, understood):
    assert set(understood(write(FRATE), "--select", "agedef=REACH").values()) == {0.08}


COHORTS = [
    "Generationensterbetafel, Sterbewahrscheinlichkeit\nAlter;1970;1971\n65;0,01;0,01\n",
    "Quotients de mortalité\nÂge \\ Année de naissance;1970;1971\n65;0,01;0,01\n",
    "Geburtsjahr;Alter;qx\n1970;65;0,01\n1970;66;0,01\n",
    "Life table 2020\nbirth_year,age,qx\n1970,65,0.01\n1970,66,0.01\n",
    "cohort,age,qx\n1970,65,0.01\n1971,65,0.01\n",
    ",Year of birth,Year of birth\nage,1970,1971\n65,0.01,0.01\n",
    "age,qx born in 1970,qx born in 1971\n65,0.01,0.01\n",
    "type,year,age,qx\ncohort,1970,65,0.01\ncohort,1970,66,0.01\n",
    "Life table for those born 1950\nage,qx\n65,0.01\n",
    "Life table of the cohort of 1970\nage,qx\n65,0.01\n66,0.01\n",
    "Tasas de fecundidad por generación\nEdad;1970;1971\n30;0,09;0,08\n",
]
REFUSED = [(text, "years of birth") for text in COHORTS] + [
    ("sex,year,age,pop\n1,2020,65,900\n2,2020,65,440\n3,2020,65,460\n",
     "total below its male part"),
    ("sex,year,age,qx\n1,2020,65,.012\n2,2020,65,.015\n3,2020,65,.009\n",
     "codes in the column of sex"),
    ("year,age,male,female,total\n2020,65,9000,9500,18\n", "a total below its"),
    ("year,age,school,pop\n2020,65,Total,50\n2020,65,None,400\n", "'school'.*below its part"),
    ("year,age,sex,pop\n2020,65,M,9\n2020,65,V,8\n", "codes M, V.*ambiguous"),
    ("year,age,sex,pop\n2020,65,férfi,9\n", "'férfi' in column 'sex' is no sex.*--labels"),
    ("year,age,nem,pop\n2020,65,férfi,9\n2020,65,nő,8\n", "differ in column 'nem'.*--select"),
    ("Population\nage,2020\nFérfi,\n65,9\nNő,\n65,8\n", "differ in their heading"),
    ("Population\nage,Urban 2020,Rural 2020\n65,9,8\n", r"--select 'row 2=Urban \*'"),
    ("Deaths by age\nage,2020\n65,12000\n66,13000\n", "holds no persons.*set --measure"),
    ("Gestorbene (Anzahl)\n;2020\n65-Jährige;12000\n", "holds no persons"),
    ("Population (%)\nage,2020\n0-4,5.5\n5-9,5.8\n", "nothing says what the values are"),
    ("year,age,unit,population\n2020,65,percent,1.2\n", "holds no persons"),
    ("year,age,population\n2020,65,0.013\n", "all below 1"),
    ("year,age,asfr\n2020,30,815\n", "too much per 1,000.*per-10000"),
    ("year,age,female,pop\n2020,65,0,900\n2020,65,1,950\n", "differ in column 'female'"),
    ("Life tables 2019 and 2022\nage,qx\n65,0.01\n", "several: 2019, 2022. Set --year"),
    ("Life table\nPublished 2023\nage,qx\n65,0.01\n", "no calendar years. Set --year"),
    ("age,qx male,qx female\n2020,,\n65,.02,.01\nage,qx female,qx male\n66,.01,.02\n",
     "another table"),
    ("Population\nage,2020,2021\n65,1,2\nage,2022,2023\n65,3,4\n", "another table"),
    ("2020\nage,qx male,age,qx female\n65,.02,66,.01\n", "different ages in one row"),
    ('"",year,population\n1,2020,5000\n2,2021,5100\n', "no ages"),
    ("év;kor;fő\n", "found no table"),
    ("kor;fő;x1\n0;5;6\n1;5;6\n", "found no table.*Understood: the header in row 1.*--columns"),
    ('{"class": "dataset"}', "is a JSON file"),
    ('<?xml version="1.0"?>\n<message:GenericData>', "is an XML file"),
    ('CHARSET="ANSI";\nAXIS-VERSION="2010";', "is a PC-Axis file"),
    ("\ufeff\n<HTML><body>Anmelden</body>", "is a web page"),
    (b"%PDF-1.7", "is a PDF"),
    (b"$FL2@(#) SPSS", "is an SPSS file"),
    (b"PAR1\x15", "is a Parquet file"),
    (b"<stata_dta><header><release>118", "is a Stata file that cannot be read"),
    (b"\x72\x02\x01\x00\x03", "is a Stata file that cannot be read"),
]  # fmt: skip


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=range(len(REFUSED)))
def test_a_table_is_refused_with_its_cause(text, message, write, understood):
    with pytest.raises(InputError, match=f"table.csv.*{message}"):
        understood(write(text))


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("year,age,nem,pop\n2020,65,nő,90000\n", "Note: these columns are not used: 'nem' (nő)"),
        ("year,age,pop,revised\n2020,65,90000,90001\n",
         "Note: these columns are not used: 'revised'"),
        ("year,age,pop\n2020,65,90000\n2020,Összesen,90000\n", "Warning: row 3 is left out"),
        ("year,age,pop\n2020,65,90000\n# checked,,7\n", "Note: the rows of '# checked'"),
        ("year,age,multiplier,pop\n2020,65,lakh,5\n", "Warning: the multiplier 'lakh'"),
        ("Population\nage,2020\nNő,\n65,90000\n", "under the heading 'Nő'"),
        ("year,age,pop\n2020,65,90\nFigures in thousands\n", "Warning: the footnote in row 3"),
        ("year,age,sex,pop\n2020,65,1,90000\n2020,65,2,90000\n", "1 as male, 2 as female"),
        ("Period and cohort tables\nyear,age,qx\n2020,65,0.01\n", "Warning: it speaks of cohorts"),
        ("year,age,measure,value\n2020,65,qx,0.01\n2020,65,Deaths,800\n", "rows of 'Deaths'"),
    ],
)  # fmt: skip
def test_nothing_is_dropped_or_assumed_in_silence(text, remark, write, understood):
    assert understood(write(text))
    assert remark in understood.messages


@pytest.mark.parametrize(
    ("name", "text", "expected", "remark"),
    [
        ("females.csv", "Males\nyear,age,qx\n2020,65,0.01\n", ("male", QX, 0.01), "its title"),
        ("death_rates.csv", "year,age,qx\n2020,65,0.01\n", ("both", QX, 0.01), ""),
        ("thousands.csv", "year,age,persons\n2020,65,90\n", ("both", POP, 90), ""),
        ("fertility.csv", "year,age,value\n2020,65,90000\n", ("both", POP, 90_000), "their size"),
        ("qx_women.csv", "year,age,value\n2020,65,0.01\n", ("female", QX, 0.01), "file's name"),
        ("CohLifeTables.csv", "year,age,qx\n2020,65,0.01\n", ("both", QX, 0.01),
         "Warning: its name"),
    ],
)  # fmt: skip
def test_a_name_counts_only_where_the_contents_are_silent(
    name, text, expected, remark, write, understood
):
    ((key, value),) = understood(write(text, name)).items()
    assert (key[1], key[4], value) == expected
    assert remark in understood.messages


def book(path, sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path


@pytest.mark.parametrize(
    "names",
    [("Männer", "Frauen"), ("H", "M"), ("hommes 2020", "femmes 2020"), ("qx_m", "qx_w"), ("Tab M",
     "Tab K")],
)  # fmt: skip
def test_sheets_name_the_sexes(names, tmp_path, understood):
    sheets = {
        name: [["age", "qx 2020"], [65, qx]] for name, qx in zip(names, (0.02, 0.01), strict=True)
    }
    path = book(tmp_path / "book.xlsx", {"Contents": [["Table", "Page"], ["One", 2]]} | sheets)
    assert {key[1]: value for key, value in understood(path).items()} == {
        "male": 0.02,
        "female": 0.01,
    }
    assert "no table by age is found in the sheet 'Contents'" in understood.messages
    assert [key[1] for key in understood(path, "--sheet", names[1])] == ["female"]


def test_sheets_that_repeat_each_other_are_named(tmp_path, understood):
    table = [["age", "qx 2020"], [65, 0.01]]
    path = book(tmp_path / "book.xlsx", {"Férfi": table, "Nő": table})
    with pytest.raises(
        InputError, match=r"sheet 'Nő'.*duplicate of row 2 of sheet 'Férfi'.*--sheet"
    ):
        understood(path)
    assert len(understood(path, "--labels", "Férfi=male", "--labels", "Nő=female")) == 2


@pytest.mark.parametrize("version", [114, 117, 118])
def test_a_stata_file_is_read_with_its_labels(version, tmp_path, understood):
    frame = pd.DataFrame({"year": 2020, "age": 65, "sex": [0, 1], "v": [61.3, 65.7]})
    frame.astype({"v": "float32"}).to_stata(
        tmp_path / "table.dta",
        write_index=False,
        version=version,
        value_labels={"sex": {0: "women", 1: "men"}},
        variable_labels={"v": "Population in thousands"},
    )
    values = understood(tmp_path / "table.dta")
    assert {key[1]: value for key, value in values.items()} == {"female": 61_300, "male": 65_700}


AGES = {
    "0": "unter 1 Jahr|Moins d'un an|Menos de 1 año|0 år|Y_LT1|<1|0 ans|Under 1 year|"
    "less than one year",
    "65": "65-Jährige|65 ans|65 años|65 anni|65 jaar|65 lat|Y65|Age 65|65 ára|65.0|65 years old",
    "5-9": "5 bis unter 10 Jahre|5 à 9 ans|De 5 a 9 años|5 tot 10 jaar|5 t/m 9 jaar|"
    "From 5 to 9 years|Y5T9|5--9|05-09|5 - 9 år|5_9|5 bis 9|"
    "od 5 do 9 lat|5 - unter 10|5 and under 10",
    "85+": "85 Jahre und älter|85 ans ou plus|85 y más años|85 anni e più|85 jaar of ouder|"
    "Y_GE85|85 år og derover|"
    "85 lat i więcej|85 & over|≥85|85+ år|over 84|85 u. mehr|"
    "85-Jährige und Ältere|85-w",
    "0-14": "14 and under|Y_LE14|under 15|fino a 14 anni",
    "None": "6 months|2020|9-5|131|1 2|10 és több|-1|1.5|Q1",
}  # fmt: skip


@pytest.mark.parametrize("expected", AGES)
def test_ages_in_many_languages(expected):
    labels = AGES[expected].split("|")
    assert {label: str(parse_age(label)) for label in labels} == dict.fromkeys(labels, expected)


@pytest.mark.parametrize(
    ("label", "expected"),
    [("2020/22", "2020-2022"), ("1999/01", "1999-2001"), ("2020JJ00", "2020"), ("2020-P3Y",
     "2020-2022")],
)  # fmt: skip
def test_periods(label, expected):
    assert str(parse_years(label)[0]) == expected


UNITS = {
    (
        1e3,
        None,
    ): "(000's)|('000)|in 1 000|(x 1000)|en milliers|in Tausend|(miles)|in migliaia|1000s|"
    "Tsd.|(000)|Thousands of persons|1 000 personer",
    (1e4, None): "in ten thousands|tens of thousands|Unit: 10 thousand persons|(10000 persons)",
    (1e6, None): "in Mio.|millones|(millions)",
    (None, 1e3): "je 1 000 Frauen|pour mille|por mil|‰|per 1.000|na 1000 kobiet|per thousand",
    (None, 1e4): "pour 10 000 femmes|per 10,000",
    (None, 1e5): "per 100 000|per 100 thousand|per hundred thousand|por cada 100.000",
    (None, None): "2000|in 2000|radix 100,000|at 2.3 percent|the 2000s|95% interval",
}


@pytest.mark.parametrize("expected", UNITS)
def test_units_in_many_languages(expected):
    texts = UNITS[expected].split("|")
    assert {text: read_wording(text).facts[2:4] for text in texts} == dict.fromkeys(texts, expected)


@pytest.mark.parametrize(
    ("label", "measure"),
    [("Death rate q(x)", QX), ("Sterberate qx", QX), ("Lx", "other"), ("Population growth",
     "other")],
)  # fmt: skip
def test_a_symbol_outweighs_a_word(label, measure):
    assert describe(label).measure == measure
