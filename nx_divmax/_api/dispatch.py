"""Check that the method and `alpha` suit the input, and find the solver for them."""

from collections.abc import Collection, Hashable, Iterable

from nx_divmax._errors import DivmaxError, option
from nx_divmax._lib.precompiling import WarmUp
from nx_divmax._lib.wording import quoted
from nx_divmax._model.group_budgets import GroupBudgets
from nx_divmax._model.network import Network
from nx_divmax._model.run import Solve
from nx_divmax._model.scales import Scale
from nx_divmax._solvers.categorical import warm_up as categorical_warm_up
from nx_divmax._solvers.line import warm_up as line_warm_up
from nx_divmax._solvers.methods import METHODS


def parse_method(method: object, known_methods: Collection[str], network: Network) -> str:
    """Return the method's name as `known_methods` spells it."""
    # The measures take `attr` by position, so a caller may try that here too.
    if isinstance(method, Iterable) and not isinstance(method, str):
        raise DivmaxError("The third argument is the method. Pass the exposures as attr=...")

    name = str(method).lower().replace("_", "-")
    if name in known_methods:
        return name

    if isinstance(method, Hashable) and method in network.attributes:
        raise DivmaxError(
            f"{method!r} is a node attribute, but the third argument is the method. "
            f"Pass {option('attr', method)} instead."
        )
    raise DivmaxError(
        f"Unknown method {quoted(method)}. Choose one of: {', '.join(known_methods)}."
    )


def check_method(
    method: str, known_methods: Collection[str], network: Network, scale: Scale
) -> None:
    """Raise if the method cannot handle the input's categories, or its edges on Dask."""
    for_categories = [name for name, solvers in METHODS.items() if solvers.categorical]
    if scale.categorical and method not in for_categories:
        usable = ", ".join(name for name in known_methods if name in for_categories)
        raise DivmaxError(
            f"The method {method} is for exposures on a line. "
            f"For categories, choose from: {usable}."
        )

    works_on_dask = method in METHODS and METHODS[method].on_dask
    if not works_on_dask:
        network.ties.require_memory(f"The method {method}")


def check_partial_moves(network: Network, scale: Scale) -> None:
    """Raise if nodes cannot move part of the way, as they do with `alpha`."""
    network.ties.require_memory(option("alpha"))
    if scale.categorical:
        raise DivmaxError(
            f"{option('alpha')} moves exposures part of the way, and nothing lies between "
            f"categories. Leave {option('alpha')} out, or store the exposures as numbers."
        )
    if not scale.numeric:
        raise DivmaxError(
            f"{option('alpha')} moves exposures part of the way, which labels cannot "
            f"express. Store the exposures as numbers, or leave {option('alpha')} out."
        )


def check_groups(
    method: str, known_methods: Collection[str], network: Network, alpha: float | None
) -> None:
    """Raise if the method, `alpha` or edges on Dask rule out a budget for each group."""
    usable = [name for name in known_methods if name in METHODS and METHODS[name].with_groups]
    if method not in usable:
        raise DivmaxError(
            f"The method {method} keeps one budget, so it takes no {option('groups')}. "
            f"Choose one of: {', '.join(usable)}."
        )
    if alpha is not None:
        raise DivmaxError(
            f"The groups would all share the limit that {option('alpha')} sets, so they cannot "
            f"be solved in turn. Leave out {option('alpha')} or {option('groups')}."
        )
    network.ties.require_memory(option("groups"))


def check_ends_have_labels(scale: Scale) -> None:
    """Raise if the caller has no value for an end of the line, where changed nodes go."""
    if not scale.categorical and None in (scale.low, scale.high):
        raise DivmaxError(
            f"A changed node goes to -1 or 1, so {option('scale')} must have a label for each."
        )


def find_solver(method: str, scale: Scale, alpha: float | None) -> Solve:
    """Return the method's solver for this kind of problem."""
    solvers = METHODS[method]
    if scale.categorical:
        assert solvers.categorical is not None  # `check_method` has made sure of it.
        return solvers.categorical
    if alpha is None:
        return solvers.line

    if solvers.l2_ball is None:
        usable = ", ".join(name for name, other in METHODS.items() if other.l2_ball)
        raise DivmaxError(
            f"The method {method} takes no {option('alpha')}. Choose one of: {usable}."
        )
    return solvers.l2_ball


def find_solver_with_groups(method: str, scale: Scale, groups: GroupBudgets) -> Solve:
    """Return the method's solver for these budgets of the groups."""
    solve = METHODS[method].with_groups
    assert solve is not None  # `check_groups` has made sure of it.
    for_one_budget = find_solver(method, scale, alpha=None)
    greedy = find_solver("i-greedy", scale, alpha=None)
    return lambda problem, run: solve(problem, run, groups, for_one_budget, greedy)


def find_warm_up(scale: Scale) -> WarmUp:
    """Return the function that calls all compiled steps for this kind of problem."""
    return categorical_warm_up.warm_up if scale.categorical else line_warm_up.warm_up
