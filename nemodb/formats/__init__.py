"""Import and export. Start at `imports` or `exports`, which list the formats: a module or package each.

An importer opens its source through `files`, reads cells from a `sheet`, and fills a `draft` with rows and `notes`.
`unused` then reports all that it never read, `names` matches names with their sets, and `store` writes the rows.
`native` reads our own tables, for `csv` and `xlsx`; `dump` and `output` write them.
"""
