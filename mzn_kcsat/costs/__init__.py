"""A model read as a cost network: tables on its decisions, whose costs add up to the objective."""
