NAME generated
OBJSENSE
    MAX
ROWS
 N cost
 L r0
 L r1
 L r2
COLUMNS
 M 'MARKER' 'INTORG'
 x0 cost 190 r0 27
 x0 r1 59 r2 93
 x1 cost 233 r0 82
 x1 r1 65 r2 79
 x2 cost 137 r0 18
 x2 r1 87 r2 11
 x3 cost 117 r0 42
 x3 r1 10 r2 58
 x4 cost 245 r0 25
 x4 r1 99 r2 97
 x5 cost 191 r0 73
 x5 r1 67 r2 37
 x6 cost 205 r0 67
 x6 r1 44 r2 64
 x7 cost 131 r0 70
 x7 r1 39 r2 13
 x8 cost 284 r0 93
 x8 r1 85 r2 77
 x9 cost 119 r0 58
 x9 r1 23 r2 38
 x10 cost 165 r0 36
 x10 r1 50 r2 66
 x11 cost 134 r0 22
 x11 r1 13 r2 73
 x12 cost 193 r0 72
 x12 r1 12 r2 80
 x13 cost 82 r0 13
 x13 r1 13 r2 39
 M 'MARKER' 'INTEND'
RHS
 rhs r0 349
 rhs r1 333
 rhs r2 412
BOUNDS
 UP b x0 1
 UP b x1 1
 UP b x2 1
 UP b x3 1
 UP b x4 1
 UP b x5 1
 UP b x6 1
 UP b x7 1
 UP b x8 1
 UP b x9 1
 UP b x10 1
 UP b x11 1
 UP b x12 1
 UP b x13 1
ENDATA
