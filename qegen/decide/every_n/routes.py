"""The routes that can show a link to hold for a range of n, in the order in which they start."""

from qegen.decide.every_n.answers import Route

ROUTES: tuple[Route, ...] = ()
