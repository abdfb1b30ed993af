"""Generated cases on which the default search is judged. `experiments.search_suite` runs them."""
