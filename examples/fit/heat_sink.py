"""A model with three coefficients that only a test can give.

The duct's area, the fan's efficiency and the masses are assumed.
"""


def heat_sink(power, flow, fin_area, ambient, contact, film, loss_factor):
    """A finned heat sink with a fan: its temperature, its fan's power and its mass."""
    # `film` is the heat transfer coefficient at 10 L/s. It is assumed to go with the root of the flow.
    convection = 1 / (film * (flow / 0.01) ** 0.5 * fin_area)
    air = 1 / (2 * 1.2 * 1005 * flow)  # the air's mean warming
    pressure_drop = loss_factor * 1.2 / 2 * (flow / 0.004) ** 2 * fin_area / 0.15
    return {
        "temperature": ambient + power * (contact + convection + air),
        "pressure_drop": pressure_drop,
        "fan_power": pressure_drop * flow / 0.25,
        "mass": 0.08 + 1.4 * fin_area,
    }
