"""The explicit scheme: w′ = w + Δt·H(w)."""

from solver.arrays import Array
from solver.compiled.compiling import kernel, subroutine
from solver.schemes import stepping
from solver.schemes.edges import Edges, apply_edges
from solver.schemes.stencil import Stencil, advance_interior
from solver.schemes.stepping import NEXT_STEP, NOW, Pace, step_end, swap_levels

# ρ is known only once a step is made, so each step is sized by the ρ of the one before and made
# again if it broke the limit. Aiming a little below the limit makes that rare.
_AIM = 0.99


@kernel
def step_explicitly(
    stencil: Stencil,
    edges: Edges,
    pace: Pace,
    levels: Array,
    clock: Array,
    targets: Array,
    pause: float,
    log: Array,
    room: Array,
) -> tuple[int, int]:
    """A stepping kernel. DIVERGED means that the level it ends on is not sound."""
    old, new = levels[0], levels[1]
    steps, reached, status = 0, 0, stepping.RUNNING
    while steps < len(log) and reached < len(targets) and clock[NOW] < pause:
        now, end = clock[NOW], targets[reached]
        if pace.adaptive:
            end = step_end(now, clock[NEXT_STEP], end)
        dt = end - now
        rate, least_drop, largest_jump, sound = advance_interior(stencil, old, dt, new)
        if not sound:
            status = stepping.DIVERGED
            break
        if pace.adaptive:
            clock[NEXT_STEP] = min(_AIM * pace.limit / rate, pace.longest)
            if clock[NEXT_STEP] < pace.shortest * now:
                status = stepping.STALLED
                break
            if dt * rate > pace.limit:
                continue
        apply_edges(edges, end, new)
        if pace.adaptive and _edge_outruns(stencil, old, new):
            clock[NEXT_STEP] = dt / 2
            if dt > pace.shortest * now:
                continue
            status = stepping.STALLED
            break
        old, new = new, old
        clock[NOW] = log[steps, stepping.TIME] = end
        log[steps, stepping.STEP] = dt
        log[steps, stepping.COURANT] = dt * rate
        log[steps, stepping.LEAST_DROP] = least_drop
        log[steps, stepping.LARGEST_JUMP] = largest_jump
        steps += 1
        reached += end == targets[reached]
    if steps % 2:
        swap_levels(levels)
    return steps, status


@subroutine
def _edge_outruns(stencil: Stencil, old: Array, new: Array) -> bool:
    """Has the value on r_min all but fallen to its neighbour's? ρ knows nothing of imposed data."""
    for i in range(stencil.first, stencil.stop):
        if new[i, 0] - new[i, 1] < 0.1 * (old[i, 0] - old[i, 1]):
            return True
    return False
