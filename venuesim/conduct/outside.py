"""The findings that the wire cannot show. Only a drill, which runs the client, makes them."""

from venuesim.conduct.rule import Rule


class ProcessDied(Rule):
    name = "process-died"
    harm = "Its orders stay in the market with nobody to cancel them or to hedge their fills."
    remedy = "Read the end of its output, which the drill keeps, and handle what it met there."


class WrongPosition(Rule):
    name = "wrong-position"
    harm = "Every hedge and every risk check that it makes starts from the wrong number."
    remedy = (
        "Count each fill exactly once: by its sequence number or its id, whether it comes live, "
        "in a replay or as a possible duplicate, and whether or not its order was acknowledged."
    )
