"""What input must be: settings, file reading, table schemas and Great Expectations suites."""

from data_contracts.findings import Finding, InputRefused

__all__ = ["Finding", "InputRefused"]
