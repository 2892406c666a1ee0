"""The arguments that mean the same in every function. The manual's reference lists them."""

SHARED = {
    "unit, clinic, hospital": "The settings, or the path of their TOML file.",
    "waitlist": "A CSV file, a workbook, a DataFrame, a `Waitlist` or a list of `Patient`.",
    "source, log": "A CSV file, a workbook or a DataFrame.",
    "path": "A file to read or write.",
    "options": "Further keywords, for reading the function's table.",
    "template": (
        "A day's appointments: a table of `time`, `type` and `physician`, or any result that has "
        "one. By default it is the clinic's own."
    ),
    "method": "The way to search: one of the package's `METHODS`. `auto` is the best that we have.",
    "settings": "That method's own settings.",
    "time_limit": "Seconds. At the limit, or on Ctrl-C, the best answer so far is returned.",
    "effort": (
        "A limit of work that takes the place of `time_limit`, and is worth about this many "
        "seconds of one core. With it, the same seed gives the same answer however busy the "
        "machine is."
    ),
    "grid": "Appointments are made at multiples of this many minutes.",
    "sessions": "How many days to simulate for the reported figures. More give narrower margins.",
    "training_sessions": "How many days a search tries its ideas on. They are never reported on.",
    "session": "Which of the simulated days, counted from 1.",
    "seed": "The same seed gives the same answer. A search needs `effort` too.",
    "threads": "How many cores to use; by default all. The answer is the same.",
    "solver": "`highs`, or any other solver that is installed for Pyomo.",
    "progress": (
        "`True` shows a bar in a terminal or a notebook. Or give a function of the share done and "
        "a line of text."
    ),
}
