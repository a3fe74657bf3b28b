formulas
x -2 0 3
y 1 2 4
z 0 1 7
shared(soft(3, x * y + 1 >= z ^ 2 || !(x % y)))
y z x defined by 1
x < 0 ? int(sqrt(y) / 0.5) : max(abs(x - z), min(y, 2))
hard(log(y) + sin(x) * cos(z) < 2 && x != z)
