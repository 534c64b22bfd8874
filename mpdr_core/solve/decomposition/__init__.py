"""The accelerator for plants of many items."""
