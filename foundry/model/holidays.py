"""Public holidays, on which a tariff runs as on a Sunday."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from foundry.model.errors import suggest
from foundry.model.fields import Frozen, Name, Names, as_list


class Holidays(Frozen):
    country: Name | None = None
    """Such as ES, or with a region, DE-BW."""
    without: Names = ()
    """Those of the country's that the tariff does not keep, by their English names."""
    dates: Annotated[tuple[date, ...], BeforeValidator(as_list), Field(max_length=10_000)] = ()
    """Further days."""
    sunday_to_monday: bool = False
    """A holiday on a Sunday is kept on the Monday, and no other is moved."""

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, keys: Any) -> Any:
        if isinstance(keys, list | tuple):
            return {"dates": keys}
        return {"country": keys} if isinstance(keys, str) else keys

    @model_validator(mode="after")
    def _known(self) -> Self:
        names = {name for _, name in self._of_country(range(2018, 2030) if self.without else ())}
        if unknown := [name for name in self.without if name not in names]:
            raise ValueError(f"'{unknown[0]}' is no holiday there. {suggest(unknown[0], names)}")
        return self

    def days(self, years: Iterable[int]) -> frozenset[date]:
        days = [
            day
            for day, name in self._of_country(years)
            if name not in self.without and name.removesuffix(" (observed)") not in self.without
        ]
        days += self.dates
        if self.sunday_to_monday:
            days += [day + timedelta(days=1) for day in days if day.weekday() == 6]
        return frozenset(days)

    def _of_country(self, years: Iterable[int]) -> list[tuple[date, str]]:
        if self.country is None:
            return []
        import holidays

        country, _, region = self.country.upper().partition("-")
        try:
            found = holidays.country_holidays(
                country, region or None, years, observed=not self.sunday_to_monday, language="en_US"
            )
        except (NotImplementedError, TypeError):
            raise ValueError(
                f"the holidays of '{self.country}' are not known. "
                "Give an ISO code such as ES or DE-BW, or a list of dates."
            ) from None
        return [(day, name) for day in found for name in found.get_list(day)]
