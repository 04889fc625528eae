# The pipe plant's day on a subscription that is too small for it.
#
#   foundry check scenarios/tight-subscription.yaml
#   foundry plan scenarios/tight-subscription.yaml --out out/tight-subscription
#
# `check` proves that the day cannot be both on time and free of overruns, and gives a floor on
# the subscription that would be. The plan stays on time and pays for the overrun; its report
# says how much of that no schedule could avoid.
format: 1
name: Pipe plant, tight subscription
include: [pipe-plant.yaml]

tariff:
  subscribed_kw: 5800   # replaces the plant's 7000; the tariff's other keys stay
