"""The classes of the friction code that an uncertain mean may belong to."""

from analysis.uncertainty import Budget
from procedures.j661.code import HOT_POINTS, NORMAL_POINTS, UPPER_LIMITS, letter

MEANS = {"normal_mu": NORMAL_POINTS, "hot_mu": HOT_POINTS}


def letters_within(mu: float, expanded: float) -> list[str]:
    """The classes that mu ± U reaches, from the lowest.

    >>> letters_within(0.353, 0.004), letters_within(0.354, 0.004), letters_within(0.4, 0.004)
    (['E', 'F'], ['E', 'F'], ['F'])
    """
    names = list(UPPER_LIMITS)
    low, high = (names.index(letter(round(mu + side * expanded, 12))) for side in (-1, 1))
    return names[low : high + 1]


def class_doubt(budget: Budget) -> str:
    """Empty where the whole interval lies in one class."""
    own = letter(budget.value)
    others = [name for name in letters_within(budget.value, budget.expanded) if name != own]
    if not others:
        return ""
    return f"{own}, but {' and '.join(others)} {'is' if len(others) == 1 else 'are'} within the uncertainty"
