"""Times and counts as people read them."""

from outrider.model.problem import Problem


def clock(time: float, problem: Problem) -> str:
    """Hours and minutes on a map, and the instance's own units otherwise."""
    if not problem.geographic:
        return f"{time:,.2f}".rstrip("0").rstrip(".") if time >= 100 else f"{time:.4g}"
    hours, minutes = divmod(round(time), 60)
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def summary(problem: Problem) -> str:
    fleet = problem.fleet
    drones = (
        f"{counted(fleet.drones, 'drone')} (α = {fleet.alpha:g})" if fleet.drones else "no drones"
    )
    if fleet.drones and problem.limited_range:
        drones = f"{drones[:-1]}, endurance {clock(fleet.endurance, problem)})"
    return (
        f"{counted(len(problem.villages), 'village')} from {problem.ids[0]}, "
        f"with {counted(fleet.trucks, 'truck')} and {drones}"
    )
