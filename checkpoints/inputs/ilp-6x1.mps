NAME generated
ROWS
 N cost
 G r0
COLUMNS
 M 'MARKER' 'INTORG'
 x0 cost 1 r0 1
 x1 cost 1 r0 1
 x2 cost 1 r0 1
 x3 cost 1 r0 1
 x4 cost 1 r0 1
 x5 cost 0
 M 'MARKER' 'INTEND'
RHS
 rhs r0 2
BOUNDS
 UP b x0 1
 UP b x1 1
 UP b x2 1
 UP b x3 1
 UP b x4 1
 UP b x5 1
ENDATA
