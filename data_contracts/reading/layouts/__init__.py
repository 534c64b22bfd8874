"""Cells to rows: where the header is, what each column means, and which rows count."""
