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
 x0 cost 25 r0 3
 x0 r1 17 r2 52
 x1 cost 56 r0 38
 x1 r1 78 r2 39
 x2 cost 83 r0 59
 x2 r1 81 r2 94
 x3 cost 37 r0 10
 x3 r1 66 r2 19
 x4 cost 53 r0 65
 x4 r1 36 r2 54
 x5 cost 46 r0 58
 x5 r1 15 r2 45
 x6 cost 65 r0 35
 x6 r1 91 r2 49
 x7 cost 48 r0 50
 x7 r1 47 r2 41
 x8 cost 30 r0 27
 x8 r1 30 r2 16
 x9 cost 51 r0 27
 x9 r1 64 r2 43
 x10 cost 29 r0 10
 x10 r1 63 r2 1
 x11 cost 57 r0 75
 x11 r1 51 r2 42
 x12 cost 42 r0 12
 x12 r1 4 r2 97
 x13 cost 30 r0 19
 x13 r1 21 r2 44
 x14 cost 50 r0 96
 x14 r1 1 r2 51
 x15 cost 54 r0 68
 x15 r1 63 r2 16
 x16 cost 52 r0 34
 x16 r1 88 r2 26
 x17 cost 69 r0 47
 x17 r1 58 r2 92
 M 'MARKER' 'INTEND'
RHS
 rhs r0 366
 rhs r1 437
 rhs r2 410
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
 UP b x14 1
 UP b x15 1
 UP b x16 1
 UP b x17 1
ENDATA
