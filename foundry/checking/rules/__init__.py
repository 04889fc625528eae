"""The plant's rules, one file each, applied to a schedule's runs."""
