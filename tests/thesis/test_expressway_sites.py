"""Table 4.2.1 of the thesis. These test the table and the screening rule, and are no check on the solver."""

from geoasia_py.thesis.measures import chapter_4


def test_no_limit_on_the_thickness_of_clay_tells_the_groups_apart():
    assert chapter_4.sites_misjudged_by_thickness(None) == 3


def test_the_screening_clears_no_site_that_settled_much():
    assert chapter_4.large_sites_screened_out(None) == 0
