"""Each publisher's layout, with made-up numbers, in a file whose name says nothing."""

import datetime
import gzip
import io
import zipfile

import openpyxl
import pytest

from hpcolg.errors import InputError

UN_SHEET = 'Index,Variant,"Region, subregion, country or area *",Notes,'
FORMATS = {
    "UN 2024 population": (
        "SortOrder,LocID,ISO3_code,Location,Variant,Time,AgeGrp,AgeGrpStart,AgeGrpSpan,PopMale,"
        "PopFemale,PopTotal\n1,604,PER,Peru,Medium,2030,100+,100,-1,1.001,2.5,3.501\n",
        {
            ("Peru", "male", "2030", "100+", "population"): 1001,
            ("Peru", "female", "2030", "100+", "population"): 2500,
            ("Peru", "both", "2030", "100+", "population"): 3501,
        },
    ),
    "UN 2019 life table": (
        "LocID,Location,VarID,Variant,Time,MidPeriod,SexID,Sex,AgeGrp,AgeGrpStart,AgeGrpSpan,mx,qx,"
        "px,lx,dx,Lx,Sx\n604,Peru,2,Medium,1950-1955,1953,2,Female,1,1,4,0.02,0.07,0.93,9,1,8,0.9\n",
        {
            ("Peru", "female", "1950-1955", "1-4", "death_rate"): 0.02,
            ("Peru", "female", "1950-1955", "1-4", "death_probability"): 0.07,
        },
    ),
    "UN 2022 fertility": (
        "LocID,Location,Variant,Time,AgeGrp,AgeGrpStart,AgeGrpSpan,ASFR,PASFR,Births\n"
        "604,Peru,Medium,2030,10-14,10,5,0.8,0.2,1.3\n",
        {("Peru", "female", "2030", "10-14", "fertility"): 0.0008},
    ),
    "UN 2019 sheet": (
        "United Nations\nPopulation Division\nWorld Population Prospects 2019\n"
        "File POP/7-3: Female population by five-year age group (thousands)\n"
        f"{UN_SHEET}Country code,Type,Parent code,Reference date (as of 1 July),0-4,100+\n"
        "1,Estimates,Geographic regions,,1840,Label/Separator,900,2020,...,...\n"
        "2,Estimates,Peru,,604,Country/Area,931,2020,  1 400,  2\n",
        {
            ("Peru", "female", "2020", "0-4", "population"): 1_400_000,
            ("Peru", "female", "2020", "100+", "population"): 2000,
        },
    ),
    "UN 2022 sheet with a bare comma": (
        '"File FERT/02: Age-specific fertility rates (births per 1,000 women)"\n'
        f"Low fertility variant\n{UN_SHEET}Location code,Year,15-19,20-24\n"
        "1,Low,China, Macao SAR,,446,2030,1.5,20.25\n",
        {
            ("China, Macao SAR", "female", "2030", "15-19", "fertility"): 0.0015,
            ("China, Macao SAR", "female", "2030", "20-24", "fertility"): 0.02025,
        },
    ),
    "UN 2024 life table sheet": (
        f"File MORT/07-2: Male abridged life table\n{UN_SHEET}Year,Age (x),Age interval (n),"
        '"Central death rate m(x,n)","Probability of surviving p(x,n)",Number of survivors l(x),'
        '"Probability of dying q(x,n)"\n1,Estimates,Peru,,2000,5,5,0.001,0.995,95 000,0.005\n',
        {
            ("Peru", "male", "2000", "5-9", "death_rate"): 0.001,
            ("Peru", "male", "2000", "5-9", "death_probability"): 0.005,
        },
    ),
    "UN Data Portal": (
        "sep =|\n"
        "IndicatorId|IndicatorName|Location|Iso3|Time|Variant|Sex|AgeStart|AgeEnd|Age|Value\n"
        "47|Population by 1-year age groups and sex|Peru|PER|2030|Median|Both sexes|7|7|7|555\n"
        "47|Population by 1-year age groups and sex|Peru|PER|2030|95% lower bound|Male|7|7|7|5\n"
        "47|Population by 1-year age groups and sex|Peru|PER|2030|Median|Male|0|-1|Total|9999\n"
        "68|Fertility rates by age of mother (1-year)|Peru|PER|2030|Median|Both sexes|30|30|30|90\n"
        "80|Age specific mortality rate m(x,n) - complete|Peru|PER|2030|Median|Male|7|7|7|0.001\n",
        {
            ("Peru", "both", "2030", "7", "population"): 555,
            ("Peru", "female", "2030", "30", "fertility"): 0.09,
            ("Peru", "male", "2030", "7", "death_rate"): 0.001,
        },
    ),
    "R wpp": (
        'country_code\tname\tage\tX2020\n604\tPeru\t"0-4"\t1400.5\n',
        {("Peru", "unknown", "2020", "0-4", "population"): 1_400_500},
    ),
    "HMD population across a change of territory": (
        "France, Population size (abridged)\tLast modified: 1 May 2020\n\n"
        "  Year   Age   Female   Male   Total\n"
        "  1920-  1-4   10.00    .      30.00\n  1920+  1-4   11.00    .      33.00\n",
        {
            ("France", "female", "1920", "1-4", "population"): 11,
            ("France", "both", "1920", "1-4", "population"): 33,
        },
    ),
    "HMD life table": (
        "Chile, Life tables (period 1x5), Females\tLast modified: 1 May 2020\n\n"
        "  Year  Age  mx  qx  ax  lx  dx  Lx  Tx\n  1995-1999  110+  0.8  1.0  1.2  9  9  11  11\n",
        {
            ("Chile", "female", "1995-1999", "110+", "death_rate"): 0.8,
            ("Chile", "female", "1995-1999", "110+", "death_probability"): 1,
        },
    ),
    "HFD": (
        "Chile, Period fertility rates by calendar year and age\nLast modified: 01/05/2020\n"
        "Year  Age  ASFR\n2000  12-  0.0001\n",
        {("Chile", "female", "2000", "12", "fertility"): 0.0001},
    ),
    "Eurostat TSV": (
        "freq,projection,sex,age,unit,geo\\TIME_PERIOD\t2025 \t2030 \n"
        "A,BSL,T,Y_LT1,PER,EL\t75000 p\t: \nA,BSL,T,TOTAL,PER,EL\t9 \t9 \n"
        "A,BSL,F,Y_GE100,PER,EL\t: c\t4000 \nA,LFRT,T,Y_LT1,PER,EL\t1 \t1 \n",
        {
            ("EL", "both", "2025", "0", "population"): 75000,
            ("EL", "female", "2030", "100+", "population"): 4000,
        },
    ),
    "Eurostat life table as SDMX": (
        "DATAFLOW,freq,indic_de,sex,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
        "X,A,PROBDEATH,M,Y65,AT,2020,0.015,p\nX,A,SURVIVORS,M,Y65,AT,2020,86000,\n",
        {("AT", "male", "2020", "65", "death_probability"): 0.015},
    ),
    "Social Security": (
        "Life table functions at 2.5 percent interest\nFemales\n"
        "Year,x,q(x),l(x),D(x),M(x),N(x),12a(x)\n2030,65,0.009,88000,20000,12000,300000,180.5\n",
        {("United States", "female", "2030", "65", "death_probability"): 0.009},
    ),
    "Census Bureau": (
        "SEX,ORIGIN,RACE,YEAR,TOTAL_POP,POP_0,POP_100\n2,0,0,2030,30,20,10\n2,1,0,2030,3,2,1\n",
        {
            ("United States", "female", "2030", "0", "population"): 20,
            ("United States", "female", "2030", "100+", "population"): 10,
        },
    ),
    "ages across": (
        "Death rates per 1,000\n,0,1 to 4\n2020,5.5,0.25\n",
        {
            ("", "both", "2020", "0", "death_rate"): 0.0055,
            ("", "both", "2020", "1-4", "death_rate"): 0.00025,
        },
    ),
    "years across": (
        "Population (millions)\nAge\\Year,2020,Total\nunder 1,1.25,1.25\n",
        {("", "both", "2020", "0", "population"): 1_250_000},
    ),
}


@pytest.mark.parametrize("name", FORMATS)
def test_a_format_is_recognised_by_its_content(name, write, understood):
    text, expected = FORMATS[name]
    assert understood(write(text, "download")) == expected


@pytest.mark.parametrize("name", FORMATS)
def test_what_is_printed_reads_back_the_same(name, write, understood):
    expected = {key: value for key, value in FORMATS[name][1].items() if key[1] != "unknown"}
    if not expected:
        return
    rows = "".join(f'"{key[0]}",{",".join(key[1:])},{value}\n' for key, value in expected.items())
    assert understood(write("location,sex,year,age,measure,value\n" + rows)) == expected


@pytest.mark.parametrize(("name", "sex"), [("popFprojMed.txt", "female"), ("popM.txt", "male")])
def test_the_r_packages_tell_the_sex_in_the_name(name, sex, write, understood):
    assert list(understood(write(FORMATS["R wpp"][0], name))) == [
        ("Peru", sex, "2020", "0-4", "population")
    ]


def test_gzip_and_zip_are_unpacked(write, understood):
    text, expected = FORMATS["UN 2024 population"]
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("inner.csv", text)
    assert understood(write(packed.getvalue())) == expected
    assert understood(write(gzip.compress(text.encode("utf-16")))) == expected


@pytest.fixture
def workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "NOTES"
    book.active.append(["(1) Including some islands."])
    sheets = {"Estimates": [2019, 2020], "Medium variant": [2020, 2021], "Low variant": [2021]}
    for size, (name, years) in enumerate(sheets.items(), start=1):
        sheet = book.create_sheet(name)
        sheet["C5"] = "File POP/02-1: Total population (both sexes combined) by age (thousands)"
        # A spreadsheet has taken the group 5-9 for a date.
        ages = ["0-4", datetime.datetime(2024, 5, 9)]
        sheet.append(["Variant", "Region, subregion, country or area *", "Year", *ages])
        for year in years:
            sheet.append([name, "Peru", year, size + 0.125, 7])
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


def test_a_workbook_joins_the_estimates_and_one_variant(workbook, understood):
    def infants(*options):
        values = understood(workbook, *options)
        assert values["Peru", "both", "2021", "5-9", "population"] == 7000
        return {key[2]: value for key, value in values.items() if key[3] == "0-4"}

    assert infants() == {"2019": 1125, "2020": 1125, "2021": 2125}
    assert "Medium variant is used" in understood.messages
    assert infants("--variant", "low-fertility") == {"2019": 1125, "2020": 1125, "2021": 3125}
    assert infants("--sheet", "low variant") == {"2021": 3125}
    with pytest.raises(InputError, match=r"no variant 'high', only Medium variant, Low variant"):
        infants("--variant", "high")
    with pytest.raises(InputError, match=r"no sheet 'Estimate'.*Did you mean Estimates"):
        infants("--sheet", "Estimate")
