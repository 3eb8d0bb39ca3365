"""A toolkit of text, tables, plots, maps and files. It knows no study."""
