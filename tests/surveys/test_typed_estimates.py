import pytest

from likelypath.errors import InputError
from likelypath.tables.numbers import write_percentage
from surveys.methods.typed_estimates import Ambiguous, read_value, without_unit

SPELLINGS = {
    0.002: "0.002|.002|0,002|2e-3|2E-03|2×10⁻³|2*10^-3|0.2%|0,2 %|0.2 per cent|2‰|1 in 500|1in500|"
    "1/500|1 / 500|about 1 in 500|2 out of 1,000|2 per 1000|2 in 1.000|two in a thousand|"
    "五百分之一|500分之1|千分之二|百分之零点二|百分之0.2|０．００２|0。002|0.2％|约1/500|零点零零二",
    1e-6: "1 in a million|1 in 1,000,000|1 in 1 000 000|1/1e6|1 in 10^6|百万分之一|100万分之1",
    4e-7: "1 in 2.5 million|两百五十万分之一|千万分之四",
    35_000: "35000|35 000|35,000.0|3.5万|三万五千|35 thousand|三点五万",
    10_005: "一万零五",
    115: "一百一十五",
    12: "十二",
    1.125: "1.125",
    -3.5: "-3.5|−3,5|负三点五",
    0: "0|零|0%|0e5",
}


@pytest.mark.parametrize("value", SPELLINGS)
def test_every_spelling_of_a_value_gives_exactly_that_value(value):
    texts = SPELLINGS[value].split("|")
    assert {text: read_value(text) for text in texts} == dict.fromkeys(texts, value)


@pytest.mark.parametrize(
    ("text", "spellings"),
    [
        ("1,000", ("1", "1000")),
        ("25.000", ("25", "25000")),
        ("1,125%", ("1.1250%", "1125%")),
        ("1 in 2.500", ("2.5000", "2500")),
    ],
)
def test_a_mark_that_could_separate_thousands_is_asked_about(text, spellings):
    with pytest.raises(Ambiguous) as refusal:
        read_value(text)
    assert refusal.value.spellings == spellings


def test_what_is_not_one_number_is_refused():
    texts = "|low|nan|inf|1e999|1e-999|1 in 0|1 in -5|1/2/3|1-2|1:500|1 in 5 years|5%%|1 in 5%|"
    for text in (texts + "一万五|二三|万万万万一|点|分之|1e300 in 1e-300|" + "1" * 61).split("|"):
        with pytest.raises(InputError, match="is not a number"):
            read_value(text)


def test_a_unit_of_percent_is_not_divided_by_a_hundred_again():
    texts = ("5", "5%", "1 in 20", "百分之五", "50‰")
    assert {read_value(text, percent=True) for text in texts} == {5}
    with pytest.raises(Ambiguous, match=r"0\.5% or 50%"):
        read_value("1/2", percent=True)


def test_a_probability_asked_in_percent_needs_its_sign():
    assert read_value("5%", percent=True, proportion=True) == 0.05
    with pytest.raises(Ambiguous, match=r"0\.5% or 50%"):
        read_value("0.5", percent=True, proportion=True)


def test_a_share_that_is_written_as_a_percentage_reads_back_exactly():
    shares = [1 / whole for whole in range(2, 400)] + [1e-30 / 3, 0.01125, 0.25]
    assert [read_value(write_percentage(share)) for share in shares] == shares


def test_a_frequency_may_be_typed_with_its_period():
    texts = "1 in 100 a year|1 in 100 per year|1/100/yr|1e-2/y|2.5 in 250 years|"
    texts += "百年一遇|200年2次|0.01次每年"
    read = {read_value(without_unit(text, [], "frequency")) for text in texts.split("|")}
    assert read == {0.01}
    assert read_value(without_unit("2 times in a year", [], "frequency")) == 2


@pytest.mark.parametrize(
    ("unit", "text"),
    [
        ("‰", "0.5%"),
        ("ppm", "1 in a million"),
        ("per 1000 demands", "5 per 1000"),
        ("million USD", "5 million"),
        ("万元", "5万"),
    ],
)
def test_a_value_is_not_scaled_again_by_its_unit(unit, text):
    with pytest.raises(InputError, match="Give a plain number"):
        without_unit(text, [unit])
    assert read_value(without_unit(f"5 {unit}", [unit])) == 5
