# Example 7 of the paper with w = 2 and d = 2
chain
a1 0 1
a2 0 1
b1 0 1
b2 0 1
c1 0 1
c2 0 1
d1 0 1
d2 0 1
hard( a1 + a2 < b1 + b2 )
hard( b1 + b2 < c1 + c2 )
hard( c1 + c2 < d1 + d2 )
