"""The planner's page: `foundry serve`. It plans and bills nothing itself."""
