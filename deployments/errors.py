"""What can keep a flow from starting."""


class ServerUnavailable(ConnectionError):
    """The Prefect server or the Dask cluster cannot be reached, or will not have us."""
