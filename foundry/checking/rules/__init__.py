"""The plant's rules, one file each, applied to a schedule's runs."""

from foundry.checking.rules.findings import SLACK_KW, SLACK_KWH, SLACK_S, SLACK_T, Findings

__all__ = ["SLACK_KW", "SLACK_KWH", "SLACK_S", "SLACK_T", "Findings"]
