"""Where records come from. A source yields versions of tables, each with a name and a digest."""
