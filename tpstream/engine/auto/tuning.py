"""Every number that `auto` was tuned with. None of them bears on the proof, but all of them bear on the steps."""

from dataclasses import dataclass, fields

_MB = 1 << 20


@dataclass(frozen=True)
class Tuning:
    """*Work* is steps plus generated nodes. A *share* is a side search's work for each unit of the tree's work."""

    # The tree's turns

    #: The tree starts alone, so that a small search wastes nothing. Without a heuristic it is cyclic meanwhile.
    work_alone: int = 20_000
    #: A turn is the tree's work so far divided by this, within the two limits that follow.
    turn_divisor: int = 16
    shortest_turn: int = 64
    longest_turn: int = 50_000
    #: However full the tree's allowance is, a turn may add that allowance divided by this.
    overdraft_divisor: int = 8
    #: With fewer nodes than its allowance divided by this, the tree ends a dive, and may stay cyclic.
    low_water_divisor: int = 2
    #: A dive has stalled when it has taken this part of all the tree's work without closing a node above it.
    stalled_part: float = 0.5

    # The shares of the side searches

    #: The beam's share while a proof looks near, while the tree has stalled, and while it looks far or beams still pay.
    beam_share_near: float = 0.1
    beam_share_stalled: float = 2.0
    beam_share_far: float = 6.0
    #: The rounds' share while a proof looks near, while it looks far, and while it looks far and there is no beam.
    rounds_share_near: float = 0.02
    rounds_share_far: float = 3.0
    rounds_share_far_alone: float = 6.0
    #: Their share until they can estimate the distance to a proof, and the part of `work_alone` that this takes.
    rounds_share_at_first: float = 1.0
    first_estimate_part: float = 0.5

    # The allowance of memory

    #: The bytes for nodes, so that with its dominance tables a short run stays under 300 MB.
    plain_node_allowance: int = 80 * _MB
    compiled_node_allowance: int = 32 * _MB
    #: The parts of those bytes for the tree, with and without dominance, and for one layer of a beam.
    tree_part_with_dominance: float = 1 / 2
    tree_part: float = 1 / 6
    beam_part: float = 1 / 6
    #: Neither the tree nor a beam is allowed fewer nodes.
    fewest_nodes: int = 64
    #: What Python, numba and the user's data are taken to need of a memory budget.
    start_up_bytes: int = 400 * _MB
    #: The *spare* memory is this part of the rest of a budget, and at least the whole budget divided by the next.
    spare_part: float = 0.6
    least_spare_divisor: int = 50
    #: Under a budget, nodes get between these parts of the spare memory, and dominance tables the third.
    least_node_part: float = 1 / 4
    most_node_part: float = 1 / 2
    table_part: float = 1 / 2
    #: Without a budget, the tables start at this many times the nodes' bytes. Each purge raises that, up to a limit.
    first_table_factor: int = 2
    table_growth: float = 1.1
    most_table_bytes: int = 1024 * _MB
    #: A table is not purged until it has so many entries for each active node, since those stay anyway.
    entries_per_node: int = 2

    # Beams

    #: Narrower passes would spend their time on overheads.
    plain_least_width: int = 1
    compiled_least_width: int = 32
    #: How a pass's width grows: each wide pass, and each corridor pass that finds nothing.
    wide_growth: int = 2
    corridor_growth: float = 1.25
    first_corridor_width: int = 12
    #: How many layers sooner than on the best path a corridor lets a decision be taken, at most.
    longest_lookahead: int = 16
    #: Once corridors are stuck, this part of them is cut into windows. A window has at least so many layers, and at
    #: most the given part of the path.
    window_chance: float = 0.6
    shortest_window: int = 12
    longest_window_part: float = 2 / 3
    #: Beams still pay until their work is so many times what it was at their last success, or at first the next.
    patience: int = 3
    first_success_work: int = 3000
    #: Work in vain counts so many times for the kind of pass that did not find the best path.
    handicap: int = 4
    #: A pass ends at this depth, in case the tree has no bottom. The limit then doubles.
    first_depth_limit: int = 1000
    #: The children of a layer are cut back to the width when they are so many times as many.
    surplus_factor: int = 2
    #: A plain beam compares a child with so many of the cheaper ones that have its key.
    rivals_compared: int = 4
    #: What is charged as work: for a plain parent in a corridor, and for a compiled batch and each of its children.
    corridor_work: int = 2
    batch_work: int = 3000
    child_work: int = 6
    #: The most bytes of children that one compiled batch may make.
    batch_bytes: int = 2 * _MB

    # Rounds

    #: The first cutoff lies this part of the gap above the bound.
    first_rise: float = 1 / 256
    #: Each round is to take so many times the work of the last. To that end its rise is scaled, within these limits.
    round_growth: int = 4
    least_rise_factor: float = 0.2
    most_rise_factor: float = 2
    #: A round that takes so many times the work of the last was too bold. It is given up, and its rise is divided.
    overshoot: int = 64
    retreat_divisor: int = 4
    #: A round of less work says nothing about the growth of the tree.
    negligible_work: int = 200
    #: The tree is taken to grow exponentially up to so many times the last cutoff's height, and then as a power.
    exponential_reach: int = 3
    #: A proof looks far while the rounds have taken less than this part of its estimated work.
    affordable_part: float = 0.08

    # The guards

    #: Plain side searches may make one child for so many bytes of the rules' variables before those are looked at
    #: again, and at least so many children. Looking then takes a few percent of their time.
    watched_bytes_per_child: int = 10
    fewest_children_per_look: int = 5000
    #: The trial of the rules asks for the tree's nodes so far divided by this, and for no more than the next.
    trial_divisor: int = 10
    most_trial_children: int = 2000
    #: A compiled side search may copy data of so many times the nodes' bytes, within the spare memory divided so.
    copy_factor: int = 2
    copy_divisor: int = 6

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value <= 0:
                raise ValueError(f"{field.name} must be positive")
            if value > 1 and ("part" in field.name.split("_") or field.name.endswith("_chance")):
                raise ValueError(f"{field.name} must be at most 1")
        if self.shortest_turn > self.longest_turn:
            raise ValueError("shortest_turn must not exceed longest_turn")
        if min(self.table_growth, self.wide_growth, self.corridor_growth, self.round_growth) <= 1:
            raise ValueError("each growth must be more than 1")
