"""Estimates from what the floor reports. Pure: no storage, no clock and no simulation.

Everything speaks of a `lots.Lot`: an order line with its routing and what has been reported of it.

    survey.survey(entries) -> Survey                 master data from a log
    logs.lots_from_log(entries, plant) -> list[Lot]  rows may be partial, overlapping or repeated
    training.learn(plant, lots, now) -> Learnt       times, the floor's rule and orders to come
    times.learnt_work, learnt_wait, learnt_breaks    what follows for one operation
    calibration.claim, calibrate, corrected          from what quotes stated to better dates

`learn` reads each lot's `activity`, shares out machines (`sharing`), decides what was work
(`believing`) and what was waiting (`observing`), and fits both (`pooling`).
`Learnt()` and `Calibration()` stand for a plant with no history.
"""
