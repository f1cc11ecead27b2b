NAME generated
OBJSENSE
    MAX
ROWS
 N cost
 L r0
 L r1
COLUMNS
 M 'MARKER' 'INTORG'
 x0 cost 147 r0 40
 x0 r1 90
 x1 cost 176 r0 85
 x1 r1 84
 x2 cost 103 r0 79
 x2 r1 18
 x3 cost 135 r0 26
 x3 r1 87
 x4 cost 83 r0 57
 x4 r1 11
 x5 cost 174 r0 87
 x5 r1 70
 x6 cost 139 r0 70
 x6 r1 43
 M 'MARKER' 'INTEND'
RHS
 rhs r0 222
 rhs r1 201
BOUNDS
 UP b x0 1
 UP b x1 1
 UP b x2 1
 UP b x3 1
 UP b x4 1
 UP b x5 1
 UP b x6 1
ENDATA
