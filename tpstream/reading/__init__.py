"""What every reader stands on. Data flows one way:

containers, workbook, objects, text   whatever the user gave, as text
opening, source                       that text, with the user's options and an account of what is read
rows, headings, headers, cells, table lines to cells, and columns to the parts that they play
layouts                               the choice among a family's layouts
numbers, units                        words to exact numbers
"""
