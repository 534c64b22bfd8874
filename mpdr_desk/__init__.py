"""The planner's web page. It plans nothing and keeps nothing: it calls what the commands call."""

__all__: list[str] = []
