"""What every reader stands on. Data flows one way:

1. `containers`, `workbook`, `objects` and `text` turn whatever the user gave into text.
2. `opening` makes that a `Source`, with the user's options and an `Account` of what is read.
3. `splitting` cuts lines into cells, `rows` finds the table, and `headers` the row that names a reader's parts.
4. `layouts` chooses among a family's layouts.
5. `records` sets the header apart from the data, and `table` gives each part its column.
6. `cells`, `numbers` and `units` turn words into exact numbers.

A `row` and the `lines` of a large file are held packed, and `extent` counts the input for the memory limit.
"""
