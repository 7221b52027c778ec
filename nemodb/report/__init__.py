"""What is shown to people: the web page of results, drawings of trees, and descriptions of tables.

Start at `page.py`. It gathers `scenario_data.py` for a scenario or `spread.py` for a sweep, and `status.py` for the
head of the page. The scripts beside them draw the charts. `tree.py` and `describe.py` stand alone.
"""
