import pytest

from data_contracts.reading import read_table
from data_contracts.tables import WORKFORCE, with_crews

ROSTER = """Name,Hire date,Leave date,Reason
Kim Minsu,2024-01-10,,
Ana Souza,2024-01-15,2024-03-31,Resigned
Jo Weber,2024-02-01,2024-04-12,Involuntary
Al Ortiz,2024-02-20,9999-12-31,
Li Chen,2024-02-21,2090-01-31,Retirement
Ed Blanc,2090-01-01,,
"""
FIGURES = ("headcount", "hires", "quits", "layoffs")


def test_roster_becomes_monthly_counts_up_to_the_last_past_event(read):
    outcome = read(ROSTER, "workforce")
    assert outcome.rows(*FIGURES) == [
        ("2024-01", 2, 2, 0, 0),
        ("2024-02", 5, 3, 0, 0),
        ("2024-03", 4, 0, 1, 0),
        ("2024-04", 3, 0, 0, 1),
    ]
    assert outcome.reading.roster
    assert not outcome.reading.by_day


@pytest.mark.parametrize(
    ("reason", "quits", "layoffs"),
    [
        *((reason, 1, 0) for reason in ("quit", "자진퇴사", "Eigenkündigung", "Démission")),
        *((reason, 0, 1) for reason in ("Voluntary redundancy", "권고사직", "Despido")),
        *((reason, None, None) for reason in ("", "Terminated", "Kündigung", "Demissão")),
    ],
)
def test_only_a_clear_reason_is_counted(read, reason, quits, layoffs):
    outcome = read(f"입사일,퇴사일,퇴사사유\n2024-01-10,2024-01-20,{reason}\n", "workforce")
    assert outcome.rows("quits", "layoffs") == [("2024-01", quits, layoffs)]


def test_without_reasons_leavers_only_lower_the_headcount(read):
    outcome = read("Start date;End date\n05.01.2024;\n06.01.2024;20.02.2024\n", "workforce")
    assert outcome.rows(*FIGURES) == [("2024-01", 2, 2, None, None), ("2024-02", 1, 0, None, None)]


@pytest.mark.parametrize(
    "text",
    [
        ROSTER + "Kim Minsu,Kim Minsu,,\n",
        ROSTER + "Kim Minsu,2024-01-10,2023-01-10,\n",
        ROSTER + "Kim Minsu,2024-01-10,left us,Kim Minsu\n",
        ROSTER.partition("\n")[2],
        "Name,Hired,Left\nKim Minsu,01/10/2024,\n",
        "Name,Hired,Left,Status\nKim Minsu,2024-01-10,,Terminated\n",
        "Name,Hired\nKim Minsu,2024-01-10\n",
    ],
)
def test_faulty_roster_is_refused_without_a_persons_details(read, text):
    outcome = read(text, "workforce")
    assert outcome.errors
    told = repr((outcome.reading.findings, outcome.reading.understood, outcome.frame.to_dict()))
    assert not [detail for detail in ("Kim", "Ana", "01-10", "01/10", "left us") if detail in told]


def test_periods_with_a_start_and_an_end_are_no_roster(read):
    text = "Start date,End date,Headcount\n2025-01-01,2025-01-31,160\n"
    assert read(text, "workforce").rows("headcount") == [("2025-01", 160)]


@pytest.mark.parametrize("never", ["1753-01-01", "infinity"])
def test_a_database_s_empty_date_means_still_here(read, never):
    outcome = read(f"hire date,leave date\n2025-01-06,{never}", "workforce")
    assert outcome.rows("headcount") == [("2025-01", 1)]


@pytest.mark.parametrize("left", ["2022-05-31 16:02:11.190000", "44712"])
def test_a_real_date_with_the_digits_of_an_empty_one_is_a_leaving(read, left):
    outcome = read(f"Name,hire date,leave date\nX,2022-04-04,{left}\nY,2022-04-11,", "workforce")
    assert outcome.rows("headcount") == [("2022-04", 2), ("2022-05", 1)]


def test_a_number_that_tells_who_is_who_is_found_by_its_values(read):
    rows = (f"{n},{year},2023-01-{n:02}," for n in (1, 2, 3) for year in (2024, 2023))
    text = "Anst.,Rok,hire date,leave date\n" + "\n".join(rows)
    assert read(text, "workforce").advice[0] == {"person": "Anst."}
    assert read(text, "workforce", person="Anst.").rows("headcount") == [("2023-01", 3)]


@pytest.mark.parametrize("number", ["7", "TEMP", "0"])
def test_two_people_with_one_number_are_two(read, number):
    text = f"Emp No,Name,hire date,leave date\n{number},X,2025-01-06,\n{number},Y,2025-01-06,"
    assert read(text, "workforce").rows("headcount") == [("2025-01", 2)]


def test_a_name_that_changes_between_two_lists_is_one_person(read):
    rows = ("2023,7,X", "2023,8,P", "2024,7,Y", "2024,8,P")
    text = "Year,Emp No,Name,hire date,leave date\n" + "\n".join(f"{r},2023-01-09," for r in rows)
    assert read(text, "workforce").rows("headcount") == [("2023-01", 2)]


def test_a_year_of_birth_does_not_make_two_names_one_person(read):
    rows = ("7,X,1980", "7,Y,1990", "8,P,1980", "9,Q,1990")
    text = "Emp No,Name,Born,hire date,leave date\n" + "\n".join(f"{r},2023-01-09," for r in rows)
    outcome = read(text, "workforce")
    assert outcome.rows("headcount") == [("2023-01", 4)]
    assert outcome.advice == [{"person": "Emp No + Name"}]


def test_names_tell_who_is_who_in_yearly_lists_without_numbers(read):
    people = ("X,P,2023-01-02", "X,Q,2023-01-09", "Y,P,2023-01-16")
    rows = (f"FY{year},{person}," for year in (23, 24) for person in people)
    text = "Year,First name,Last name,hire date,leave date\n" + "\n".join(rows)
    assert read(text, "workforce").advice[0] == {"person": "First name + Last name"}
    outcome = read(text, "workforce", person="First name + Last name")
    assert outcome.rows("headcount") == [("2023-01", 3)]


def test_a_roster_s_stamps_are_moved_to_the_plant_s_zone(read):
    text = "hire date,leave date\n2025-01-31T15:00:00Z,"
    assert read(text, "workforce", time_zone="Asia/Seoul").rows("hires") == [("2025-02", 1)]


def test_rows_of_one_person_that_disagree_are_refused(read):
    text = "Emp No,hire date,leave date\n7,2025-01-06,\n7,2025-01-06,2025-03-31"
    assert "different leaving dates" in read(text, "workforce").errors[0]


def test_a_transfer_moves_a_person_between_crews_without_a_hire(tmp_path):
    path = tmp_path / "roster.csv"
    path.write_text("Emp No,crew,start date,end date\n7,a,2025-01-06,2025-01-31\n7,b,2025-02-03,")
    frame = read_table(path, with_crews(WORKFORCE, ("a", "b"))).frame
    assert frame["headcount"].tolist() == [1, 0, 0, 1]
    assert frame["hires"].tolist() == [1, 0, 0, 0]
