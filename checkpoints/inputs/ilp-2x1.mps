NAME generated
OBJSENSE
    MAX
ROWS
 N cost
 E r0
COLUMNS
 M 'MARKER' 'INTORG'
 x0 cost 1 r0 2
 x1 cost 1 r0 -3
 M 'MARKER' 'INTEND'
RHS
 rhs r0 1
BOUNDS
 PL b x0
 PL b x1
ENDATA
