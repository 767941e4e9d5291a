"""The routes that can show a link to hold for a range of n, in the order in which they start."""

from qegen.decide.every_n.answers import Route
from qegen.decide.every_n.power_routes import by_few_values, by_means_or_terms
from qegen.decide.every_n.sum_routes import by_mixing, by_term_bounds

ROUTES: tuple[Route, ...] = (by_few_values, by_means_or_terms, by_term_bounds, by_mixing)
