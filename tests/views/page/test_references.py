import tradespace
from tradespace.analysis.trade_space.record import CASE
from tradespace.analysis.trade_space.sources import run_space
from tradespace.views.page.contents import Contents


def test_the_plot_and_the_page_mark_a_published_design_in_the_same_case():
    study = {
        "problem": "transmission_line",
        # The published lines are 50 m long, which is 164.04 ft.
        "inputs": {"length": {"each": ["164 ft", "500 ft"]}, "voltage": {"range": [200, 400]}},
        "objectives": {"mass": "minimize"},
        "search": {"method": "grid", "budget": 5},
    }
    run = tradespace.run(study)._run
    page, _ = Contents(run_space(run)).within(10_000)
    assert [len(case["references"]) for case in page["decisions"]] == [1, 0]
    assert run_space(run).marks[CASE].tolist() == [0]
