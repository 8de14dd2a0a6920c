"""The three kinds of mobile unit in Annex 1, with the values that its Tables 2 to 5 use."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Unit:
    """`eirp_w` is the mean and `top_eirp_w` the highest power; `loss_db` is the environmental attenuation."""

    name: str
    label: str
    eirp_w: float
    top_eirp_w: float
    channel_khz: float
    service_mhz: float
    subscribers_percent: float
    activity_percent: float
    loss_db: float

    @property
    def active_per_person(self) -> float:
        return self.subscribers_percent / 100 * self.activity_percent / 100

    @property
    def channels(self) -> float:
        return 1e3 * self.service_mhz / self.channel_khz

    @property
    def channel_density_w_hz(self) -> float:
        """One unit's e.i.r.p. density within its own channel."""
        return self.eirp_w / (1e3 * self.channel_khz)

    @property
    def spread_density_w_hz(self) -> float:
        """What one active unit adds, on average, anywhere in the service's bandwidth; `loss_db` is not applied."""
        return self.eirp_w / (1e6 * self.service_mhz)


INDOOR = Unit("indoor", "Indoor personal", 0.003, 0.01, 50, 24, 20, 10, 10)
OUTDOOR = Unit("outdoor", "Outdoor personal", 0.02, 0.05, 50, 27, 20, 10, 3)
MOBILE = Unit("mobile", "Mobile", 1, 5, 25, 111, 10, 4, 3)

UNITS = {unit.name: unit for unit in (INDOOR, OUTDOOR, MOBILE)}
