"""From a request to dates: numbers only, with no storage and no clock.

A request is resolved into a network (`app.model.network`), laid out as arrays (`layout`), put in
an order (`dispatch`, `search`), simulated (`simulation`) and priced (`pricing`). The compiled
loops are in `kernel`.
"""
