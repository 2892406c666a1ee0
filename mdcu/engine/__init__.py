"""The problem as arrays or as a model, its compiled kernels, and scoring.

Time is in slots here, and days, slots and patients count from 0. The terms of art are these.

shape
    A treatment's three phases in slots, and the place, skills and times that it needs (`Shape`).
need
    A shape, with the days on which it may begin and the gaps of its course. Patients of one need
    can swap their bookings (`instance.Need`).
team
    The nurses to whom a task is given: one nurse under ``same_nurse``, and otherwise all who have
    the same hours and skills that day (`capacity.Supply`).
pool
    Patients whom a model cannot tell apart, and so counts together (`flow_model.Pool`). A *pooled*
    model likewise counts the teams together.
home
    The day and slot that a patient already had, when replanning (`goal.Goal`).
"""
