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
 x0 cost 48 r0 35
 x0 r1 27 r2 71
 x1 cost 60 r0 56
 x1 r1 93 r2 17
 x2 cost 41 r0 66
 x2 r1 11 r2 22
 x3 cost 45 r0 41
 x3 r1 7 r2 61
 x4 cost 64 r0 25
 x4 r1 94 r2 54
 x5 cost 67 r0 99
 x5 r1 53 r2 44
 x6 cost 50 r0 48
 x6 r1 58 r2 37
 x7 cost 60 r0 55
 x7 r1 79 r2 39
 x8 cost 46 r0 4
 x8 r1 97 r2 33
 x9 cost 74 r0 98
 x9 r1 18 r2 95
 x10 cost 95 r0 81
 x10 r1 83 r2 95
 x11 cost 65 r0 52
 x11 r1 37 r2 84
 x12 cost 65 r0 71
 x12 r1 63 r2 34
 x13 cost 47 r0 71
 x13 r1 7 r2 52
 M 'MARKER' 'INTEND'
RHS
 rhs r0 401
 rhs r1 363
 rhs r2 369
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
