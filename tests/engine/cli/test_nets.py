from tests.commands import engine


def test_nets_lists_the_line_up_with_recipes_and_says_whose_weights_they_are():
    listed = engine("nets").stdout
    assert all(f"tdg{number}" in listed for number in ("00", "10", "20", "21", "30", "31", "40"))
    assert "not IBM's weights" in listed
    assert "not measured" not in listed
