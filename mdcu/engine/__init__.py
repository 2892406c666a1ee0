"""The problem as arrays or as a model, its compiled kernels, and scoring.

Time is in slots here, and days, slots and patients count from 0. The terms of art are these.

shape
    One visit's phases and steps in slots, and the place, nurses and times that it needs (`Shape`).
step
    The blood test, the consultation or mixing. A shape with any of these has a *chain*.
need
    A course of shapes, with the days on which it may begin. Patients of one need can swap their
    bookings (`instance.Need`).
use
    A stretch of one row of capacity that a visit takes up (`footprint.Use`).
spot
    Where in a day a visit is: its slot, place, teams and steps (`spots.loads.Spot`).
team
    The nurses to whom a task is given: one nurse where a patient is tied to one, and otherwise
    all who have the same hours and skills that day (`capacity.Supply`).
pool
    Patients whom a model cannot tell apart, and so counts together (`flow.demand.Pool`). A *pooled*
    model likewise counts the teams together.
home
    The day and slot that a patient already had, when replanning (`goal.Goal`).
"""
