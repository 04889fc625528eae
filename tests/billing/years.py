"""A year of quarter hours. 2018 begins on a Monday, as SAM's years do."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from foundry.billing.contract import Contract, Load
from foundry.billing.statement import bill_months
from foundry.model.charges import lay_tariff
from foundry.model.tariff import Tariff

UTC = ZoneInfo("UTC")
YEAR_S = int(datetime(2018, 1, 1, tzinfo=UTC).timestamp()) + 900 * np.arange(35_041)


def contract_for(tariff, edges_s=YEAR_S, zone=UTC):
    return Contract(Tariff.model_validate(tariff), edges_s, zone)


def months_for(tariff, load_kw, edges_s=YEAR_S, zone=UTC, kvar=None):
    return bill_months(contract_for(tariff, edges_s, zone), Load(load_kw, kvar))


def rates_for(tariff, edges_s=YEAR_S, zone=UTC):
    return lay_tariff(Tariff.model_validate(tariff), edges_s, zone)
