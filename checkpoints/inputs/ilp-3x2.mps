NAME generated
OBJSENSE
    MAX
ROWS
 N cost
 L a
 L b
COLUMNS
 M 'MARKER' 'INTORG'
 x cost 5 a 3
 x b 7
 y cost 8 a 5
 y b 2
 z cost 7 a 4
 z b 5
 M 'MARKER' 'INTEND'
RHS
 rhs a 22
 rhs b 25
BOUNDS
 PL b x
 PL b y
 PL b z
ENDATA
