"""The cheapest plan, with the bound that proves it and the prices of its limits."""
