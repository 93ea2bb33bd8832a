import pytest

from surveys.methods.rate_units import fault_of_unit

# For each quantity: the units that a model reads rightly, and those that it would misread.
UNITS = {
    "frequency": (
        "1/a|yr⁻¹|yr^(-1)|/ry|/km.yr|1/(km·a)|H2 leaks per year|leaks over 10 mm per year|"
        "per year in Unit 3|次/年|次·年⁻¹|一年几次|天然气泄漏次/年|日常泄漏次数/年",
        "per half-year|semi-annual|every other year|per five-year period|‰ per year|per a shift|"
        "10⁻³ per year|E-3/yr|每半年|次/半年|每两年|次/五年|每年每季度",
    ),
    "failure-rate": (
        "h⁻¹|/hrs|per component·hour|CO2 alarms per hour|次/时|次/小时",
        "per half hour|per eight-hour shift|per mio h|per MM hr|per E6 h|ppm/h|每半小时|每八小时",
    ),
    "probability": (
        "per demand|%|0-1|in 50 years|per 24 h|per 20 ft container|in 2024|"
        "per demand (>500 ppm)|每次|十分钟内",
        "per 10,000 demands|per 500 demands|out of 10|in a million|per ten thousand|per 10⁶|"
        "per 1 million|×10⁻³|1e-3|‱|log10|次/万次|每十万次",
    ),
}


@pytest.mark.parametrize("quantity", UNITS)
def test_only_a_unit_that_would_be_misread_is_refused(quantity):
    right, wrong = (units.split("|") for units in UNITS[quantity])
    assert [unit for unit in right + wrong if fault_of_unit(unit, quantity)] == wrong
