"""What is known: settings, items, actuals, the calendar, shocks and opening stock."""
