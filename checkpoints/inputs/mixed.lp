Maximize
 gain: 4.2 x0 + 7.3 x1 + 9.5 x2 + 7 x3 + 1.6 x4 + 8.3 x5 + 9.8 x6 + 1.3 x7 + 5.7 x8 + 6 x9 + 3.6 x10 + 9.8 x11 + 0.5 y
Subject To
 a: 18 x0 + 22 x1 + 59 x2 + 97 x3 + 78 x4 + 80 x5 + 56 x6 + 28 x7 + 76 x8 + 21 x9 + 38 x10 + 11 x11 + y <= 300
 b: 71 x0 + 52 x1 + 59 x2 + 49 x3 + 26 x4 + 20 x5 + 76 x6 + 21 x7 + 31 x8 + 60 x9 + 94 x10 + 85 x11 + 2 y <= 310.5
Bounds
 y <= 4.5
Binary
 x0 x1 x2 x3 x4 x5 x6 x7 x8 x9 x10 x11
End
