NAME generated
OBJSENSE
    MAX
ROWS
 N cost
 L r0
 L r1
 L r2
COLUMNS
 x0 cost 142 r0 17
 x0 r1 75 r2 39
 M 'MARKER' 'INTORG'
 x1 cost 102 r0 21
 x1 r1 57 r2 13
 x2 cost 158 r0 20
 x2 r1 79 r2 32
 x3 cost 203 r0 56
 x3 r1 66 r2 51
 x4 cost 151 r0 31
 x4 r1 74 r2 32
 x5 cost 171 r0 95
 x5 r1 44 r2 27
 x6 cost 168 r0 49
 x6 r1 14 r2 75
 x7 cost 154 r0 42
 x7 r1 13 r2 75
 x8 cost 211 r0 87
 x8 r1 56 r2 56
 x9 cost 203 r0 37
 x9 r1 69 r2 75
 x10 cost 256 r0 87
 x10 r1 50 r2 96
 x11 cost 167 r0 14
 x11 r1 58 r2 81
 x12 cost 201 r0 84
 x12 r1 64 r2 33
 x13 cost 257 r0 97
 x13 r1 77 r2 67
 x14 cost 131 r0 30
 x14 r1 31 r2 63
 x15 cost 238 r0 65
 x15 r1 81 r2 77
 x16 cost 187 r0 91
 x16 r1 32 r2 56
 x17 cost 214 r0 60
 x17 r1 40 r2 85
 M 'MARKER' 'INTEND'
RHS
 rhs r0 491
 rhs r1 490
 rhs r2 516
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
