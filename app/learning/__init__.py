"""From what the floor reports to requests for the engine. Pure: no storage and no clock.

Everything speaks of a `lots.Lot`: an order line with its routing and what has been reported of it.

    logs.lots_from_log(entries, plant) -> list[Lot]
        An imported history. Rows may be partial, overlapping or repeated.

    training.learn(plant, lots, now) -> Learnt
        Pass finished and open lots alike: leaving the open ones out makes every date too early.
        Too slow for every order, so store the result and renew it as reports come in.

    summary.summarise(plant, learnt) -> list[LearntOperation]
        The times that quotes use, with the level and the count that each rests on.

    requests.prepare(plant, learnt, calibration, lots, milestones, target, now, down) -> Prepared
        `lots` is the open work in order of priority. Each gets the capacity that those before it
        leave, so a new order goes last and a rush order first. `Prepared.request` is for the
        engine, and `Prepared.claims(result)` is what to keep of the answer.

    calibration.calibrate(outcomes, learnt, now) -> Calibration
        From the first claim made for each lot, with its finish or None while it is open.

`Learnt()` and `Calibration()` stand for a plant with no history. Only `replay` uses the engine.
"""
