NAME generated
OBJSENSE
    MAX
ROWS
 N cost
 L r0
 L r1
 L r2
 L r3
 L r4
 L r5
 L r6
 L r7
COLUMNS
 M 'MARKER' 'INTORG'
 x0 cost 65 r0 11
 x0 r1 98 r2 70
 x0 r3 65 r4 11
 x0 r5 92 r6 75
 x0 r7 96
 x1 cost 71 r0 78
 x1 r1 27 r2 51
 x1 r3 86 r4 61
 x1 r5 77 r6 92
 x1 r7 65
 x2 cost 53 r0 29
 x2 r1 38 r2 65
 x2 r3 37 r4 36
 x2 r5 50 r6 88
 x2 r7 69
 x3 cost 59 r0 9
 x3 r1 58 r2 40
 x3 r3 77 r4 65
 x3 r5 98 r6 89
 x3 r7 12
 x4 cost 70 r0 34
 x4 r1 65 r2 89
 x4 r3 32 r4 84
 x4 r5 42 r6 83
 x4 r7 85
 x5 cost 59 r0 16
 x5 r1 87 r2 28
 x5 r3 89 r4 26
 x5 r5 93 r6 30
 x5 r7 68
 x6 cost 38 r0 59
 x6 r1 23 r2 30
 x6 r3 38 r4 32
 x6 r5 64 r6 11
 x6 r7 9
 x7 cost 37 r0 2
 x7 r1 35 r2 44
 x7 r3 6 r4 65
 x7 r5 20 r6 4
 x7 r7 96
 x8 cost 40 r0 44
 x8 r1 45 r2 26
 x8 r3 59 r4 1
 x8 r5 37 r6 6
 x8 r7 95
 x9 cost 54 r0 71
 x9 r1 3 r2 91
 x9 r3 24 r4 12
 x9 r5 93 r6 18
 x9 r7 61
 x10 cost 54 r0 54
 x10 r1 33 r2 94
 x10 r3 21 r4 34
 x10 r5 80 r6 82
 x10 r7 33
 x11 cost 46 r0 35
 x11 r1 5 r2 82
 x11 r3 35 r4 12
 x11 r5 83 r6 47
 x11 r7 10
 x12 cost 35 r0 80
 x12 r1 2 r2 18
 x12 r3 58 r4 19
 x12 r5 19 r6 14
 x12 r7 34
 x13 cost 28 r0 17
 x13 r1 3 r2 52
 x13 r3 1 r4 52
 x13 r5 6 r6 49
 x13 r7 31
 x14 cost 66 r0 6
 x14 r1 94 r2 45
 x14 r3 34 r4 76
 x14 r5 92 r6 58
 x14 r7 94
 x15 cost 61 r0 68
 x15 r1 65 r2 7
 x15 r3 47 r4 6
 x15 r5 66 r6 72
 x15 r7 97
 x16 cost 53 r0 91
 x16 r1 71 r2 17
 x16 r3 43 r4 51
 x16 r5 81 r6 7
 x16 r7 27
 x17 cost 46 r0 31
 x17 r1 25 r2 2
 x17 r3 71 r4 3
 x17 r5 55 r6 81
 x17 r7 30
 x18 cost 50 r0 15
 x18 r1 66 r2 10
 x18 r3 42 r4 39
 x18 r5 94 r6 3
 x18 r7 95
 x19 cost 69 r0 21
 x19 r1 61 r2 81
 x19 r3 32 r4 39
 x19 r5 90 r6 81
 x19 r7 84
 x20 cost 63 r0 34
 x20 r1 32 r2 95
 x20 r3 5 r4 81
 x20 r5 65 r6 69
 x20 r7 59
 x21 cost 50 r0 7
 x21 r1 58 r2 33
 x21 r3 40 r4 30
 x21 r5 18 r6 88
 x21 r7 64
 x22 cost 37 r0 24
 x22 r1 14 r2 56
 x22 r3 28 r4 11
 x22 r5 68 r6 32
 x22 r7 49
 x23 cost 61 r0 26
 x23 r1 85 r2 21
 x23 r3 46 r4 75
 x23 r5 97 r6 63
 x23 r7 10
 x24 cost 52 r0 40
 x24 r1 84 r2 8
 x24 r3 24 r4 68
 x24 r5 65 r6 34
 x24 r7 62
 x25 cost 56 r0 81
 x25 r1 56 r2 11
 x25 r3 1 r4 97
 x25 r5 73 r6 1
 x25 r7 88
 x26 cost 48 r0 40
 x26 r1 85 r2 86
 x26 r3 43 r4 20
 x26 r5 3 r6 59
 x26 r7 37
 x27 cost 71 r0 68
 x27 r1 64 r2 49
 x27 r3 49 r4 85
 x27 r5 88 r6 9
 x27 r7 99
 M 'MARKER' 'INTEND'
RHS
 rhs r0 545
 rhs r1 691
 rhs r2 650
 rhs r3 566
 rhs r4 595
 rhs r5 904
 rhs r6 672
 rhs r7 829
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
 UP b x18 1
 UP b x19 1
 UP b x20 1
 UP b x21 1
 UP b x22 1
 UP b x23 1
 UP b x24 1
 UP b x25 1
 UP b x26 1
 UP b x27 1
ENDATA
