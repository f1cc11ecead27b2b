Maximize
 profit: 3 chairs + 5 tables
Subject To
 wood: 2 chairs + 7 tables <= 40
 hours: 10 <= 3 chairs + 2 tables <= 25
General
 chairs tables
End
